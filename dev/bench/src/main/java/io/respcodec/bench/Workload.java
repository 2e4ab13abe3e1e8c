package io.respcodec.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.RespValue;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.RespTokenizer;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** About 256 KiB of seeded frames whose lengths vary at random. None comes from our encoder. */
public enum Workload {
  COMMANDS,
  REPLIES,
  ARRAYS,
  MAPS,
  DOUBLES,
  BLOBS,
  /** A real server's reply to {@code COMMAND DOCS} in RESP3, which {@link #prepare} captures. */
  DOCS;

  private static final int SIZE = 256 << 10;

  /** A workload's bytes, and how many frames they hold. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Frames(byte[] bytes, int count) {}

  private static Path docsFile() {
    return Project.path("dev/bench/target/command-docs.resp");
  }

  /** Does what must come before any fork. */
  void prepare() throws IOException, InterruptedException {
    if (this != DOCS) {
      return;
    }
    try (var server = RedisServer.start(docsFile().resolveSibling(""));
        var socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      socket.getOutputStream().write("HELLO 3\r\nCOMMAND DOCS\r\nQUIT\r\n".getBytes(ISO_8859_1));
      byte[] replies = socket.getInputStream().readAllBytes();
      var buffer = ByteBuffer.wrap(replies);
      var tokens = new RespTokenizer();
      int start = tokens.skip(buffer) ? buffer.position() : -1;
      int end = tokens.skip(buffer) ? buffer.position() : -1;
      Files.write(docsFile(), Arrays.copyOfRange(replies, start, end));
    }
  }

  Frames frames() throws IOException {
    if (this == DOCS) {
      return new Frames(Files.readAllBytes(docsFile()), 1);
    }
    var random = new Random(name().hashCode());
    var wire = new StringBuilder();
    int count = 0;
    for (; wire.length() < SIZE; count++) {
      wire.append(frame(random));
    }
    return new Frames(wire.toString().getBytes(ISO_8859_1), count);
  }

  List<RespValue> parsed() throws IOException {
    var parser = new RespParser();
    var buffer = ByteBuffer.wrap(frames().bytes());
    List<RespValue> values = new ArrayList<>();
    while (parser.parse(buffer) instanceof RespValue value) {
      values.add(value);
    }
    return values;
  }

  private String frame(Random random) {
    return switch (this) {
      case COMMANDS ->
          random.nextBoolean() ? "*2\r\n$3\r\nGET\r\n" + bulk(random, 8, 24) : set(random);
      case REPLIES ->
          switch (random.nextInt(4)) {
            case 0 -> "+OK\r\n";
            case 1 -> ":" + random.nextInt((int) Math.pow(10, random.nextInt(1, 7))) + "\r\n";
            case 2 -> "$-1\r\n";
            default -> bulk(random, 8, 64);
          };
      case ARRAYS -> "*100\r\n" + repeat(100, () -> bulk(random, 4, 24));
      case MAPS -> "%20\r\n" + repeat(40, () -> bulk(random, 4, 40));
      case DOUBLES ->
          "*50\r\n"
              + repeat(50, () -> "*2\r\n" + bulk(random, 4, 24) + "," + score(random) + "\r\n");
      case BLOBS -> bulk(random, 12_000, 20_000);
      case DOCS -> throw new IllegalStateException("captured, not generated");
    };
  }

  static String set(Random random) {
    return "*3\r\n$3\r\nSET\r\n" + bulk(random, 8, 24) + bulk(random, 8, 64);
  }

  private static String score(Random random) {
    int digits = random.nextBoolean() ? random.nextInt(16, 18) : random.nextInt(1, 7);
    double score = random.nextDouble() * Math.pow(10, random.nextInt(5));
    return new BigDecimal(score).round(new MathContext(digits)).toPlainString();
  }

  private static String bulk(Random random, int shortest, int longest) {
    char[] text = new char[random.nextInt(shortest, longest + 1)];
    for (int i = 0; i < text.length; i++) {
      text[i] = (char) random.nextInt('!', '~');
    }
    return "$" + text.length + "\r\n" + new String(text) + "\r\n";
  }

  private static String repeat(int times, Supplier<String> part) {
    return Stream.generate(part).limit(times).collect(Collectors.joining());
  }
}
