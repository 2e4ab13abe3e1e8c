package io.respcodec.acceptance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.respcodec.command.Command;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.SocketException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The same bytes go to the example server and to a real one, and the same must come back. */
@Timeout(180)
@ParameterizedClass
@EnumSource(Server.class)
class ServerBesideRedisTest {
  private static final List<String> NAMES =
      List.of(
          "ECHO",
          "echo",
          "PING",
          "GET",
          "SET",
          "sEt",
          "SET",
          "DEL",
          "INCR",
          "HSET",
          "HGETALL",
          "GET k",
          "SET k",
          "SET n 1",
          "INCR n",
          "HSET h f",
          "HSET h f",
          "HGETALL h",
          "ECHO",
          "PUBLISH",
          "nosuch",
          "\"GET\"",
          "G'ET'",
          "#",
          "$3");
  private static final List<String> WORDS =
      List.of(
          "k",
          "k",
          "h",
          "n",
          "7",
          "-1",
          "007",
          "9223372036854775807",
          "NX",
          "xx",
          "GET",
          "KEEPTTL",
          "EX 100000",
          "px 0",
          "\"\"",
          "''",
          "long".repeat(40));
  private static final List<String> FRAGMENTS =
      List.of(
          "a", "Z", "4", "f", " ", "\t", "\r", "\u000b", "\f", "\\", "\\\\", "\\n", "\\r", "\\t",
          "\\a", "\\b", "\\x", "\\x41", "\\x00", "\\xfF", "\\\"", "\\'", "\u00ff", "\u0085",
          "\u00a0", "*", "%s");

  @Parameter Server kind;

  private static RedisServer redis;
  private static Examples.Server example;

  @BeforeParameterizedClassInvocation
  static void start(Server kind, @TempDir Path directory) throws Exception {
    // A hash with a longer value would lose its order, which is no part of the protocol.
    redis = kind.start(directory, "--hash-max-listpack-value", "1024");
    example = Examples.Server.withHeap("128m");
  }

  @AfterParameterizedClassInvocation
  static void stop() throws IOException {
    if (example != null) {
      example.close();
    }
    if (redis != null) {
      redis.close();
    }
  }

  @Test
  void randomInlineRequestsCutAtRandomGetTheSameBytes() throws IOException {
    assumeTrue(kind != Server.VALKEY_9_1, "Valkey has quoting rules of its own");
    var random = new Random(3);
    Set<String> unseen =
        new HashSet<>(
            List.of(
                "unbalanced quotes",
                "unknown command",
                "wrong number",
                "syntax error",
                "WRONGTYPE",
                "not an integer",
                "$-1",
                "*2\r\n"));
    for (int session = 0; session < 600; session++) {
      var request = new StringBuilder("DEL k h n\r\n");
      for (int line = random.nextInt(12); line >= 0; line--) {
        request.append(randomLine(random));
      }
      request.append("QUIT\r\n");
      long cuts = random.nextLong();
      String expected = sendInPieces(redis.port(), request.toString(), new Random(cuts));
      assertThat(comparable(sendInPieces(example.port(), request.toString(), new Random(cuts))))
          .as(request.toString())
          .isEqualTo(comparable(expected));
      unseen.removeIf(expected::contains);
    }
    assertThat(unseen).as("replies that no request drew").isEmpty();
  }

  private static String randomLine(Random random) {
    var line = new StringBuilder(random.nextInt(10) == 0 ? " " : "");
    line.append(random.nextInt(20) == 0 ? "" : pick(random, NAMES));
    for (int word = random.nextInt(random.nextBoolean() ? 2 : 5); word > 0; word--) {
      line.append(pick(random, List.of(" ", " ", "  ", "\t", " \f")));
      line.append(random.nextInt(3) > 0 ? pick(random, WORDS) : randomWord(random));
    }
    return line + (random.nextBoolean() ? "\r\n" : "\n");
  }

  private static String randomWord(Random random) {
    String quote = pick(random, List.of("", "\"", "\"", "'"));
    var word = new StringBuilder(random.nextInt(8) == 0 ? "x" : "").append(quote);
    for (int i = random.nextInt(5); i > 0; i--) {
      word.append(pick(random, FRAGMENTS));
    }
    return word + quote + (random.nextInt(30) == 0 ? pick(random, FRAGMENTS) : "");
  }

  private static String pick(Random random, List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private static String sendInPieces(int port, String request, Random random) throws IOException {
    try (var peer = new Peer(port)) {
      try {
        for (int at = 0, end; at < request.length(); at = end) {
          end = Math.min(request.length(), at + 1 + random.nextInt(24));
          peer.send(request.substring(at, end));
          LockSupport.parkNanos(1); // Gives the server a chance to read this piece by itself.
        }
      } catch (SocketException closed) {
        // The server hung up on a protocol error, whose text is still there to read.
      }
      return peer.readToEnd();
    }
  }

  static Stream<String> scripts() {
    return Stream.of(
        "PING;PING a;PING a b;ECHO;ECHO a b;GET;SET k;DEL;INCR;HSET h f;HSET h f v g;HGETALL;SUBSCRIBE;PUBLISH c",
        "SET k 1 XX;SET k 1 NX;SET k 2 NX;SET k 3 NX GET;SET k 4 xx get;SET n 5 XX GET;GET k;GET n;DEL k k n",
        "SET k v NX XX;SET k v EX;SET k v EX 1 PX 1;SET k v KEEPTTL EX 1;SET k v EX x NO;SET k v EX x;SET k v NX NX",
        "SET k v EX 0;SET k v PX -1;SET k v EX 9223372036854775807;SET k v EX x EX 1000;SET k w KEEPTTL GET;GET k",
        "INCR n;INCR n;SET n -1;INCR n;SET n 9223372036854775807;INCR n;SET n -9223372036854775808;INCR n;GET n",
        "SET n +1;INCR n;SET n ' 1';INCR n;SET n 01;INCR n;SET n -0;INCR n;SET n '';INCR n;SET n 1.0;INCR n",
        "HGETALL h;HSET h b 1 a 2 b 3;HSET h a 4 c 5;HGETALL h;GET h;INCR h;SET h v GET;SET h v NX;SET h v;HSET h f v;HGETALL h",
        "SUBSCRIBE a b a;PING;PING x;GET k;GET;nosuch;HELLO 3;PUBLISH other m",
        "HELLO;HELLO 1;HELLO 4;HELLO x;HELLO 03;HELLO AUTH u p;HELLO 3 AUTH u;HELLO 3 SETNAME;HELLO 3 \"o\\r\\n\\x00p\";GET k",
        "HELLO 3 SETNAME 'a b';GET k;HELLO 3 setname n auth default p;GET k;HELLO;HELLO 2;GET k",
        "n".repeat(200)
            + " "
            + "a".repeat(100)
            + " "
            + "b".repeat(100)
            + " c;\"a\\r\\n+OK\" \"\\n:1\"",
        "INCRBY n 5;DECRBY n 7;DECR n;INCRBY n x;DECRBY n -9223372036854775808;APPEND n 0;APPEND k v;GET n;INCRBY k 1",
        "SETNX k 1;SETNX k 2;MSET k 3 n 4;MSET k 5 n;GET k;UNLINK k k n h;MSET k 1;FLUSHDB x;FLUSHALL async;GET k",
        "HMSET h a 1 b x;HSETNX h a 2;HSETNX h c 3;HINCRBY h a 4;HINCRBY h d -1;HGET h a;HGET h z;HDEL h a a z;HGETALL h;APPEND h x;HDEL h b c d;TTL h",
        "PEXPIREAT k 1;SET k 1;TTL k;PERSIST k;PEXPIREAT k 4102444800000 XX;PEXPIREAT k 4102444800000 GT;PEXPIREAT k 4102444800000 NX;PEXPIREAT k 4102444800001 LT;PERSIST k;PTTL k;PEXPIREAT k 1;GET k",
        "UNSUBSCRIBE;UNSUBSCRIBE x;SUBSCRIBE a b;UNSUBSCRIBE a x;GET k;UNSUBSCRIBE;GET k;PUBLISH b m",
        "QUIT now;PING",
        "PING;*1;:1",
        "PING;*2147483648",
        "PING;*1;$536870913",
        "*0;*-1;*2;$4;ECHO;$0;");
  }

  @ParameterizedTest
  @MethodSource("scripts")
  void commandsAndTheirErrorsMatchInBothVersions(String script) throws IOException {
    for (String start : List.of("", "HELLO 3\r\n")) {
      String request = start + "DEL k h n\r\n" + script.replace(";", "\r\n") + "\r\n";
      assertThat(comparable(Peer.conversation(example.port(), request)))
          .isEqualTo(comparable(Peer.conversation(redis.port(), request)));
    }
  }

  /** Redis 8.6 leaves this error out if other replies are waiting, so it is asked for alone. */
  @Test
  void anUnknownUserIsRefusedAndTheVersionStays() throws IOException {
    String request = "HELLO 3 AUTH nobody p\r\nGET absent\r\n";
    assertThat(Peer.conversation(example.port(), request))
        .isEqualTo(Peer.conversation(redis.port(), request));
  }

  /**
   * Leaves out what a HELLO reply says about one server alone, and the empty list of arguments that
   * Redis 8.6 no longer gives for an unknown command.
   */
  private static String comparable(String replies) {
    return replies
        .replaceAll("\r\n(server|version|id)\r\n(\\$\\d+\r\n[^\r]+|:\\d+)", "\r\n$1")
        .replaceAll("(?s)modules\r\n\\*1\r\n.*?args\r\n", "modules\r\n")
        .replace(", with args beginning with: \r", "\r");
  }

  @ParameterizedTest
  @ValueSource(strings = {"POST / HTTP/1.1", "host: localhost"})
  void aBrowsersRequestIsCutOffBeforeItsBodyRuns(String line) throws IOException {
    for (int port : List.of(redis.port(), example.port())) {
      assertThat(Peer.conversation(port, line + "\r\nSET body 1\r\n")).isEmpty();
      assertThat(Peer.conversation(port, "GET body\r\n")).isEqualTo("$-1\r\n+OK\r\n");
    }
  }

  @Test
  void doublesAreAcceptedAndReadAsTheServerReadsAScore() throws IOException {
    assumeTrue(kind != Server.VALKEY_9_1, "Valkey refuses hexadecimal scores");
    var random = new Random(5);
    List<String> parts =
        List.of(
            "0", "1", "7", "25", ".", ".", "e", "E", "-", "+", "0x", "f", "p", "inf", "inity",
            "nan", " ", "308", "324", "d");
    int accepted = 0;
    try (var peer = new Peer(redis.port())) {
      var replies =
          new BufferedReader(new InputStreamReader(peer.socket().getInputStream(), ISO_8859_1));
      for (int i = 0; i < 4000; i++) {
        String text =
            Stream.generate(() -> pick(random, parts))
                .limit(random.nextInt(6))
                .collect(Collectors.joining());
        peer.send("DEL z\r\n" + Peer.multibulk("ZINCRBY", "z", text, "m"));
        assertThat(replies.readLine()).startsWith(":");
        String reply = replies.readLine();
        if (reply.startsWith("-")) {
          assertThatThrownBy(() -> Command.of(text).asDouble(0), text)
              .hasMessage(reply.substring(1));
        } else {
          double score = Double.parseDouble(replies.readLine().replace("inf", "Infinity"));
          assertThat(Command.of(text).asDouble(0)).as(text).isEqualTo(score);
          accepted++;
        }
      }
    }
    assertThat(accepted).isBetween(200, 3800);
  }
}
