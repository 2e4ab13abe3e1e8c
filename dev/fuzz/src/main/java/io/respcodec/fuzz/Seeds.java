package io.respcodec.fuzz;

import io.respcodec.testing.Bytes;
import io.respcodec.vectors.TestVector;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The inputs that fuzzing starts from: the vectors, and the AOFs of the tests and the manual. */
public final class Seeds {
  private static final String MARK = "0123456789".repeat(4);

  private Seeds() {}

  /** Takes a target's name, and the directory to write its seeds to. */
  public static void main(String[] arguments) throws IOException {
    int number = 0;
    for (byte[] seed : of(arguments[0])) {
      Files.write(Path.of(arguments[1], "seed-" + number++), seed);
    }
  }

  static List<byte[]> of(String target) throws IOException {
    return switch (target) {
      case "Replies" -> TestVector.all().stream().map(TestVector::bytes).toList();
      case "Requests" ->
          texts(
              "*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$6\r\n1.5e10\r\n*0\r\n*1\r\n$100\r\n"
                  + "x".repeat(100)
                  + "\r\n",
              "HELLO 3 AUTH u \"p\\x41\\n\" SETNAME 'a\\'b'\r\n",
              "x NX EX -0x1.8p3\nget inf\n");
      case "Sync" ->
          texts(
              "\n+FULLRESYNC " + MARK + " 7\r\n\n$3\r\nabc*1\r\n",
              "$EOF:" + MARK + "\r\nabc0123" + MARK + "*1\r\n",
              "+CONTINUE id\r\n*1",
              "-ERR no\r\n");
      case "Manifest" -> files(".manifest");
      case "Snapshot", "Salvage" -> files(".aof", ".rdb");
      default -> throw new IllegalArgumentException("there is no target " + target);
    };
  }

  private static List<byte[]> texts(String... texts) {
    return Stream.of(texts).map(Bytes::latin1).toList();
  }

  private static List<byte[]> files(String... suffixes) throws IOException {
    List<byte[]> contents = new ArrayList<>();
    for (String folder :
        List.of("docs/examples", "resp-nio/src/test/resources", "dev/test-support/samples")) {
      try (Stream<Path> paths = Files.walk(Path.of(System.getProperty("project.root"), folder))) {
        for (Path path : paths.sorted().toList()) {
          if (Stream.of(suffixes).anyMatch(path.toString()::endsWith)) {
            contents.add(Files.readAllBytes(path));
          }
        }
      }
    }
    return contents;
  }
}
