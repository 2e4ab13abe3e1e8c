package io.respcodec.acceptance;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespArray;
import io.respcodec.RespAttributed;
import io.respcodec.RespBigNumber;
import io.respcodec.RespBoolean;
import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.RespError;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespPush;
import io.respcodec.RespSet;
import io.respcodec.RespValue;
import io.respcodec.RespVerbatimString;
import io.respcodec.RespVersion;
import io.respcodec.command.Hello;
import io.respcodec.decode.RespParser;
import io.respcodec.encode.RespEncoder;
import io.respcodec.nio.ReadStatus;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Every type that a real server can be asked to send, in both versions. */
@Timeout(180)
@ParameterizedClass
@EnumSource(Server.class)
class DebugProtocolTest {
  @Parameter Server kind;

  private static RedisServer redis;

  @BeforeParameterizedClassInvocation
  static void start(Server kind, @TempDir Path directory) throws Exception {
    redis = kind.start(directory);
  }

  @AfterParameterizedClassInvocation
  static void stop() throws IOException {
    if (redis != null) {
      redis.close();
    }
  }

  static Stream<Arguments> types() {
    RespValue[] numbers = {RespInteger.of(0), RespInteger.of(1), RespInteger.of(2)};
    RespValue no = RespBoolean.of(false);
    RespValue yes = RespBoolean.of(true);
    RespMap popularity =
        RespMap.of(
            RespBulkString.of("key-popularity"),
            RespArray.of(RespBulkString.of("key:123"), RespInteger.of(90)));
    return Stream.of(
        Arguments.of("string", RespBulkString.of("Hello World")),
        Arguments.of("integer", RespInteger.of(12345)),
        Arguments.of("double", RespDouble.of(Double.parseDouble("3.141"))),
        Arguments.of(
            "bignum", RespBigNumber.of(new BigInteger("1234567999999999999999999999999999999"))),
        Arguments.of("null", RespNull.NULL),
        Arguments.of("array", RespArray.of(numbers)),
        Arguments.of("set", RespSet.of(numbers)),
        Arguments.of("map", RespMap.of(numbers[0], no, numbers[1], yes, numbers[2], no)),
        Arguments.of(
            "attrib",
            RespAttributed.of(
                popularity, RespBulkString.of("Some real reply following the attribute"))),
        Arguments.of("verbatim", RespVerbatimString.of("txt", "This is a verbatim\nstring")),
        Arguments.of("true", yes),
        Arguments.of("false", no));
  }

  @Test
  void theServerHasNoTypeThatIsNotTestedHere() throws Exception {
    String help = redis.cli("DEBUG", "PROTOCOL", "?");
    assertThat(help.substring(help.lastIndexOf(' ') + 1).split("\\|", -1))
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(types().map(type -> (String) type.get()[0]), Stream.of("push")).toList());
  }

  @ParameterizedTest
  @MethodSource("types")
  void aReplyIsReadInBothVersionsAndDowngradedAsTheServerDoes(String type, RespValue expected)
      throws IOException {
    RespValue resp3 = ask(RespVersion.RESP3, type).get(0);
    assertThat(resp3).isEqualTo(expected);

    byte[] downgraded = RespEncoder.RESP2.toBytes(resp3);
    assertThat(latin1(downgraded) + "+OK\r\n")
        .isEqualTo(Peer.conversation(redis.port(), "DEBUG PROTOCOL " + type + "\r\n"));
    assertThat(ask(RespVersion.RESP2, type))
        .containsExactly((RespValue) new RespParser().parse(ByteBuffer.wrap(downgraded)));
  }

  @Test
  void aPushIsToldFromItsReplyAndRefusedInResp2() throws IOException {
    assertThat(ask(RespVersion.RESP3, "push"))
        .containsExactlyInAnyOrder(
            RespPush.of(RespBulkString.of("server-cpu-usage"), RespInteger.of(42)),
            RespBulkString.of("Some real reply following the push reply"));
    assertThat(ask(RespVersion.RESP2, "push"))
        .containsExactly(RespError.of("ERR RESP2 is not supported by this command"));
  }

  /** Returns all that the server sends between its replies to HELLO and to QUIT. */
  private static List<RespValue> ask(RespVersion version, String type) throws IOException {
    try (var peer = new Peer(redis.port())) {
      RespOutput output = RespOutput.of(peer.socket().getOutputStream());
      Hello.request(version).writeTo(output.writer());
      output.writer().command("DEBUG", "PROTOCOL", type).command("QUIT");
      output.flush();
      RespInput input = RespInput.of(peer.socket().getInputStream());
      input.valueParser().version(version);
      List<RespValue> values = new ArrayList<>();
      while (input.readValue() == ReadStatus.READY) {
        values.add(input.value());
      }
      return values.subList(1, values.size() - 1);
    }
  }
}
