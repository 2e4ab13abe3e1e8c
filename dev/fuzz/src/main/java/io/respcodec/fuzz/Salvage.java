package io.respcodec.fuzz;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.tools.AofRepair;
import io.respcodec.tools.report.ToolException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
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
      boolean written = salvage(file, output);
      Fuzzing.requireEqual(ByteBuffer.wrap(input), ByteBuffer.wrap(Files.readAllBytes(file)));
      Fuzzing.requireEqual(written, Files.exists(output));
      if (written) {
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

  private static boolean salvage(Path file, Path output) throws IOException {
    try {
      AofRepair.of(file).salvageTo(output);
      return true;
    } catch (ToolException | AofException | FileSystemException e) {
      return false;
    }
  }
}
