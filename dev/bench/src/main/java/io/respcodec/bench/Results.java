package io.respcodec.bench;

import io.respcodec.bench.Score.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Saved scores: a file for each JDK and case, with a line for each turn. */
final class Results {
  private final Path folder;

  Results(Path folder) throws IOException {
    this.folder = Files.createDirectories(folder);
  }

  void save(int jdk, Case measured, Score score) throws IOException {
    List<String> lines = new ArrayList<>(List.of("our time\tour bytes\tpeer's time\tpeer's bytes"));
    for (int turn = 0; turn < score.ours().size(); turn++) {
      Sample ours = score.ours().get(turn);
      Sample peer = score.peer().get(turn);
      lines.add(ours.time() + "\t" + ours.bytes() + "\t" + peer.time() + "\t" + peer.bytes());
    }
    Files.createDirectories(file(jdk, measured).getParent());
    Files.write(file(jdk, measured), lines);
  }

  Optional<Score> load(int jdk, Case measured) throws IOException {
    if (!Files.exists(file(jdk, measured))) {
      return Optional.empty();
    }
    List<String> lines = Files.readAllLines(file(jdk, measured));
    List<Sample> ours = new ArrayList<>();
    List<Sample> peer = new ArrayList<>();
    for (String line : lines.subList(1, lines.size())) {
      double[] fields = Stream.of(line.split("\t", -1)).mapToDouble(Double::parseDouble).toArray();
      ours.add(new Sample(fields[0], fields[1]));
      peer.add(new Sample(fields[2], fields[3]));
    }
    return Optional.of(new Score(ours, peer));
  }

  /** Returns the JDKs that have any results, oldest first. */
  List<Integer> jdks() throws IOException {
    try (Stream<Path> folders = Files.list(folder)) {
      return folders.map(path -> Integer.valueOf(path.getFileName().toString())).sorted().toList();
    }
  }

  private Path file(int jdk, Case measured) {
    return folder.resolve(jdk + "/" + measured.name() + ".tsv");
  }
}
