package io.respcodec.nio.aof;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.respcodec.command.Command;
import io.respcodec.testing.Project;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Builds AOF bytes as Latin-1 text, and reads them back. */
final class Aofs {
  private Aofs() {}

  static String resp(String... lines) {
    var text = new StringBuilder();
    for (String line : lines) {
      String[] words = line.split(" ", -1);
      text.append('*').append(words.length).append("\r\n");
      for (String word : words) {
        text.append('$').append(word.length()).append("\r\n").append(word).append("\r\n");
      }
    }
    return text.toString();
  }

  static String words(Command command) {
    return IntStream.range(0, command.size())
        .mapToObj(i -> latin1(command.bytes(i)))
        .collect(Collectors.joining(" "));
  }

  static AofReader reader(String bytes) {
    return AofReader.open(new ByteArrayInputStream(latin1(bytes)), "test.aof");
  }

  /** Returns a stream that gives one byte for each read, as a slow pipe may. */
  static InputStream trickle(byte[] bytes) {
    return new ByteArrayInputStream(bytes) {
      @Override
      public synchronized int read(byte[] target, int at, int length) {
        return super.read(target, at, Math.min(length, 1));
      }

      @Override
      public synchronized int available() {
        return 0;
      }
    };
  }

  /** Appends the CRC-64 that ends a snapshot or a payload. */
  static String withChecksum(String bytes) {
    var crc = new Crc64();
    crc.update(latin1(bytes));
    return bytes
        + latin1(
            ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN).putLong(crc.getValue()).array());
  }

  static List<AofEntry> entries(AofReader reader) throws IOException {
    List<AofEntry> entries = new ArrayList<>();
    try (reader) {
      for (AofEntry entry; (entry = reader.next()) != null; ) {
        entries.add(entry);
      }
    }
    return entries;
  }

  static AofException fault(AofReader reader) {
    return catchThrowableOfType(AofException.class, () -> entries(reader));
  }

  static List<String> replay(Path path) throws IOException {
    List<String> commands = new ArrayList<>();
    try (AofReader reader = AofReader.open(path)) {
      reader.replay(command -> commands.add(words(command)));
    }
    return commands;
  }

  static Path sample(String name) {
    return Project.path("resp-nio/src/test/resources/aof").resolve(name);
  }

  static List<String> list(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }
}
