package io.respcodec.testing;

import static io.respcodec.testing.Bytes.latin1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** AOFs to work on, and a real server's view of them. The samples are in this module's folder. */
public class AofFiles {
  public static final String LOG = "appendonly.aof.2.incr.aof";
  public static final String BASE = "appendonly.aof.2.base.rdb";

  protected AofFiles() {}

  /** Encodes commands whose words have no spaces, as Latin-1 text. */
  public static String resp(String... lines) {
    return Stream.of(lines)
        .map(line -> List.of(line.split(" ", -1)))
        .map(words -> "*" + words.size() + "\r\n" + bulks(words))
        .collect(Collectors.joining());
  }

  private static String bulks(List<String> words) {
    return words.stream()
        .map(word -> "$" + word.length() + "\r\n" + word + "\r\n")
        .collect(Collectors.joining());
  }

  /** Writes a single-file AOF in a new directory. */
  public static Path file(Path scratch, String bytes) throws IOException {
    Path directory = Files.createTempDirectory(scratch, "aof");
    return Files.write(directory.resolve("appendonly.aof"), latin1(bytes));
  }

  public static String read(Path file) throws IOException {
    return latin1(Files.readAllBytes(file));
  }

  /** Returns a copy of a directory that a real server wrote. */
  public static Path sample(Path scratch, String name) throws IOException {
    return copy(Project.path("dev/test-support/samples").resolve(name), scratch);
  }

  /** Copies the files to a new directory that has the name that a server looks for. */
  public static Path copy(Path directory, Path scratch) throws IOException {
    Path home = Files.createTempDirectory(scratch, "server");
    Path copy = Files.createDirectory(home.resolve("appendonlydir"));
    for (Map.Entry<String, String> file : contents(directory).entrySet()) {
      Files.write(copy.resolve(file.getKey()), latin1(file.getValue()));
    }
    return copy;
  }

  public static Map<String, String> contents(Path directory) throws IOException {
    Map<String, String> contents = new TreeMap<>();
    try (Stream<Path> files = Files.list(directory)) {
      for (Path file : files.toList()) {
        contents.put(file.getFileName().toString(), read(file));
      }
    }
    return contents;
  }

  public static String appendFileName(Path directory) throws IOException {
    return manifest(directory).map(file -> file.replace(".manifest", "")).orElse("appendonly.aof");
  }

  private static Optional<String> manifest(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files
          .map(file -> "" + file.getFileName())
          .filter(name -> name.endsWith(".manifest"))
          .findFirst();
    }
  }

  public static RedisServer load(Path directory, Path scratch)
      throws IOException, InterruptedException {
    return load(Server.REDIS_7_0, directory, scratch);
  }

  /** Starts a server that forgives nothing, on a copy of {@code directory}. */
  public static RedisServer load(Server server, Path directory, Path scratch)
      throws IOException, InterruptedException {
    Path copy = copy(directory, scratch);
    return server.start(
        manifest(copy).isEmpty() ? copy : copy.resolve(".."),
        "--appendonly",
        "yes",
        "--aof-load-truncated",
        "no",
        "--sanitize-dump-payload",
        "yes",
        "--appendfilename",
        appendFileName(copy));
  }

  public static String digest(Server kind, Path directory, Path scratch)
      throws IOException, InterruptedException {
    try (RedisServer server = load(kind, directory, scratch)) {
      return digest(server);
    }
  }

  /** Returns the digest of an empty server that is sent {@code resp}, which must raise no error. */
  public static String digestOfReplay(Server kind, byte[] resp, Path scratch)
      throws IOException, InterruptedException {
    try (RedisServer server = replayed(kind, resp, scratch)) {
      return digest(server);
    }
  }

  private static String digest(RedisServer server) throws IOException {
    try (var session = new Session(server)) {
      return session.call("DEBUG", "DIGEST").asString();
    }
  }

  /** Starts a server that logs to {@code home/appendonlydir}, and syncs each write. */
  public static RedisServer logging(Server server, Path home)
      throws IOException, InterruptedException {
    return server.start(
        Files.createDirectories(home),
        "--appendonly",
        "yes",
        "--appendfsync",
        "always",
        "--auto-aof-rewrite-percentage",
        "0");
  }

  /** Starts an empty server and sends it {@code resp}, which must raise no error. */
  public static RedisServer replayed(Server kind, byte[] resp, Path scratch)
      throws IOException, InterruptedException {
    RedisServer server = kind.start(Files.createTempDirectory(scratch, "empty"));
    Child.Result piped = server.pipe(resp);
    if (!piped.out().contains("errors: 0,")) {
      server.close();
      throw new AssertionError(piped.out() + piped.err());
    }
    return server;
  }

  /** Returns a damaged or unusual file from the samples. Copy it before you change it. */
  public static Path fault(String name) {
    return Project.path("dev/test-support/samples/faults").resolve(name);
  }

  /** Returns a snapshot's bytes, up to and with its end opcode, followed by their checksum. */
  public static String withChecksum(String snapshot) {
    // Redis's CRC-64 a bit at a time, so that the tests do not rely on the code that they test.
    long crc = 0;
    for (byte next : latin1(snapshot)) {
      crc ^= next & 0xff;
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc >>> 1) ^ (-(crc & 1) & 0x95ac9329ac4bc9b5L);
      }
    }
    return snapshot + latin1(ByteBuffer.allocate(8).putLong(Long.reverseBytes(crc)).array());
  }
}
