package io.respcodec.fuzz;

import io.respcodec.cli.aof.repair.AofSalvage;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.damage.FileBytes;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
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

  /** Goes past the parsing of arguments, which would take most of a fuzzer's time. */
  private static boolean salvage(Path file, Path output) throws IOException {
    if (FileBytes.isGzip(file)) {
      return false;
    }
    OutputStream nowhere = OutputStream.nullOutputStream();
    var terminal = new Terminal(InputStream.nullInputStream(), nowhere, nowhere);
    try (AofReader reader = AofReader.open(file).reuseCommands()) {
      AofSalvage.run(terminal, reader, output, false, false);
      return true;
    } catch (Failure | AofException | FileSystemException e) {
      return false;
    }
  }
}
