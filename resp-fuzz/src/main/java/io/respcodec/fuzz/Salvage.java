package io.respcodec.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.cli.Main;
import io.respcodec.cli.Terminal;
import io.respcodec.nio.aof.AofReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** Salvage of any file leaves it as it was, and writes either nothing or an AOF that is whole. */
public final class Salvage {
  private Salvage() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    Path directory = Files.createTempDirectory("resp-fuzz");
    try {
      Path file = Files.write(directory.resolve("damaged.aof"), input);
      Path output = directory.resolve("salvaged");
      var err = new ByteArrayOutputStream();
      var terminal =
          new Terminal(InputStream.nullInputStream(), OutputStream.nullOutputStream(), err);
      int exitCode =
          Main.run(
              terminal, "aof", "repair", file.toString(), "--salvage", "-o", output.toString());
      String notes = err.toString(UTF_8);
      if (notes.contains("resp: internal error") || notes.contains("resp: out of memory")) {
        throw new AssertionError(notes);
      }
      Fuzzing.requireEqual(ByteBuffer.wrap(input), ByteBuffer.wrap(Files.readAllBytes(file)));
      Fuzzing.requireEqual(exitCode == 0, Files.exists(output));
      if (exitCode == 0) {
        try (AofReader reader = AofReader.open(output).skipSnapshotValues()) {
          while (reader.next() != null) {}
        }
      }
    } finally {
      try (Stream<Path> paths = Files.walk(directory)) {
        for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }
  }
}
