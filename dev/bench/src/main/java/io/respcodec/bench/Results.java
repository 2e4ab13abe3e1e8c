package io.respcodec.bench;

import io.respcodec.bench.Score.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Saved scores: a file for each JDK and case, with a line for each fork. */
final class Results {
  private final Path folder;

  Results(Path folder) throws IOException {
    this.folder = Files.createDirectories(folder);
  }

  /** Adds the samples of one fork on this JDK. */
  void add(String name, Sample ours, Sample peer) throws IOException {
    Path file = file(Runtime.version().feature(), name);
    if (!Files.exists(file)) {
      Files.createDirectories(file.resolveSibling(""));
      Files.writeString(file, "our time\tour bytes\tpeer's time\tpeer's bytes\n");
    }
    String line = ours.time() + "\t" + ours.bytes() + "\t" + peer.time() + "\t" + peer.bytes();
    Files.writeString(file, line + "\n", StandardOpenOption.APPEND);
  }

  Optional<Score> load(int jdk, String name) throws IOException {
    if (!Files.exists(file(jdk, name))) {
      return Optional.empty();
    }
    List<String> lines = Files.readAllLines(file(jdk, name));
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

  private Path file(int jdk, String name) {
    return folder.resolve(jdk + "/" + name + ".tsv");
  }
}
