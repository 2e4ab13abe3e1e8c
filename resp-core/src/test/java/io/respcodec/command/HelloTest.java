package io.respcodec.command;

import static io.respcodec.RespVersion.RESP2;
import static io.respcodec.RespVersion.RESP3;
import static io.respcodec.command.Requests.multibulk;
import static io.respcodec.command.Requests.replyOf;
import static io.respcodec.command.Requests.written;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.ErrorReplyException;
import io.respcodec.RespArray;
import io.respcodec.RespBulkError;
import io.respcodec.RespBulkString;
import io.respcodec.RespError;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.decode.RespParser;
import io.respcodec.encode.RespWriter;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class HelloTest {
  private static final ServerInfo REDIS = ServerInfo.of("redis", "7.0.15", 5);
  private static final Hello WITH_SECRET =
      Hello.request(RESP3).withAuth("ann", "s3\ncret").withClientName("app");

  private final RespWriter out = new RespWriter(RESP2);

  /** The reply of Redis 7.0.15. */
  private static String reply(RespVersion version) {
    return (version == RESP2 ? "*14" : "%7")
        + "\r\n$6\r\nserver\r\n$5\r\nredis\r\n$7\r\nversion\r\n$6\r\n7.0.15\r\n$5\r\nproto\r\n:"
        + version.number()
        + "\r\n$2\r\nid\r\n:5\r\n$4\r\nmode\r\n$10\r\nstandalone\r\n$4\r\nrole\r\n$6\r\nmaster\r\n$7\r\nmodules\r\n*0\r\n";
  }

  @ParameterizedTest
  @CsvSource({"RESP2,'',RESP2", "RESP3,'',RESP3", "RESP2,3,RESP3", "RESP3,2,RESP2"})
  void theReplyAlreadyUsesTheVersionThatHoldsFromThenOn(
      RespVersion before, String asked, RespVersion after) {
    parse(asked).accept(out.version(before), REDIS);
    assertThat(written(out)).isEqualTo(reply(after));
    assertThat(out.version()).isEqualTo(after);
  }

  @Test
  void credentialsPassOnlyWhereTheServerSaysThatItCheckedThem() {
    Hello hello = parse("3 AUTH ann guess");
    assertThatThrownBy(() -> hello.accept(out, REDIS)).hasMessageStartingWith("WRONGPASS");
    assertThat(out.version()).isEqualTo(RESP2);
    hello.acceptAuthenticated(out, REDIS);
    assertThat(written(out)).isEqualTo(reply(RESP3));
  }

  @Test
  void optionsComeInAnyOrderAndCaseAndTheLastRepeatWins() {
    Hello hello = parse("3 setname a Auth u p SETNAME !~ AUTH ann \"\\xff\"");
    assertThat(hello.version()).contains(RESP3);
    assertThat(hello.username()).contains("ann");
    hello.password().orElseThrow()[0] = 0;
    assertThat(hello.password().orElseThrow()).containsExactly(0xff);
    assertThat(hello.clientName()).contains("!~");
    assertThat(parse("2 SETNAME ''").clientName()).contains("");
  }

  @Test
  void aBareHelloHasNothingAndTakesNoOptions() {
    Hello hello = parse("");
    assertThat(List.of(hello.version(), hello.username(), hello.password(), hello.clientName()))
        .allMatch(Optional::isEmpty);
    assertThat(hello).hasToString("HELLO");
    hello.writeTo(out);
    assertThat(written(out)).isEqualTo(multibulk("HELLO"));
    assertThatThrownBy(() -> hello.withAuth("u", "p"))
        .hasMessage("a HELLO without a version takes no options");
    assertThatThrownBy(() -> hello.withClientName("n")).isInstanceOf(IllegalStateException.class);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      three | ERR Protocol version is not an integer or out of range
      AUTH u p | ERR Protocol version is not an integer or out of range
      1 | NOPROTO unsupported protocol version
      4 bad | NOPROTO unsupported protocol version
      3 auth u | ERR Syntax error in HELLO option 'auth'
      3 SETNAME | ERR Syntax error in HELLO option 'SETNAME'
      3 AUTH u p "x\\r\\ny" | ERR Syntax error in HELLO option 'x  y'
      3 SETNAME "a b" | ERR Client names cannot contain spaces, newlines or special characters.
      3 SETNAME "\\x7f" | ERR Client names cannot contain spaces, newlines or special characters.
      """)
  void aBadHelloGetsTheServersError(String arguments, String error) {
    assertThat(replyOf(() -> parse(arguments))).isEqualTo(error);
  }

  @Test
  void anApplicationRefusesCredentialsInTheServersWords() {
    assertThat(Hello.wrongPassword().reply().text())
        .isEqualTo("WRONGPASS invalid username-password pair or user is disabled.");
    assertThat(Hello.notAuthenticated().reply().text())
        .startsWith("NOAUTH HELLO must be called with the client already authenticated, ");
  }

  @Test
  void aRequestHoldsTheOptionsThatItWasGiven() {
    byte[] password = {'p'};
    Hello named = Hello.request(RESP2).withClientName("n").withAuth("u", password);
    password[0] = 'x';
    Stream.of(Hello.request(RESP2), named, WITH_SECRET).forEach(hello -> hello.writeTo(out));
    assertThat(written(out))
        .isEqualTo(
            multibulk("HELLO", "2")
                + multibulk("HELLO", "2", "AUTH", "u", "p", "SETNAME", "n")
                + multibulk("HELLO", "3", "AUTH", "ann", "s3\ncret", "SETNAME", "app"));
    assertThatThrownBy(() -> named.withClientName("a b"))
        .hasMessage("a client name can hold only the characters from ! to ~");
  }

  @ParameterizedTest
  @EnumSource
  void aClientReadsEitherFormOfTheReply(RespVersion version) {
    ServerInfo server =
        Hello.request(version)
            .readReply((RespValue) new RespParser().parse(wire(reply(version))))
            .orElseThrow();
    assertThat(server.server()).isEqualTo("redis");
    assertThat(server.serverVersion()).isEqualTo("7.0.15");
    assertThat(server.protocol()).isEqualTo(version);
    assertThat(server.fields().get("id")).isEqualTo(RespInteger.of(5));
    assertThat(server.toString()).contains("\"role\": \"master\"");
  }

  @Test
  void aServerReplacesAFieldInPlaceAndAddsOthersAtTheEnd() {
    RespMap fields =
        REDIS
            .with("role", RespBulkString.of("replica"))
            .with("availability_zone", RespBulkString.of("a"))
            .fields();
    assertThat(fields.toStringMap().keySet())
        .containsExactly(
            "server", "version", "proto", "id", "mode", "role", "modules", "availability_zone");
    assertThat(fields.get("role").asString()).isEqualTo("replica");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "NOPROTO unsupported protocol version",
        "ERR unknown command 'HELLO'",
        "ERR command not found",
        "NOAUTH Authentication required.",
        "ERR unsupported command 'hello'",
        "unsupported command 'hello'",
        "ERR Command is not supported",
        "ERR command 'HELLO' not implemented",
        "ERR RESP3 is not supported",
        "ERR Unknown command `HELLO`, with args beginning with: `3`"
      })
  void aServerWithoutTheVersionOrWithoutHelloMeansResp2(String error) {
    assertThat(WITH_SECRET.readReply(RespError.of(error))).isEmpty();
  }

  @Test
  void anyOtherErrorIsThrown() {
    assertThatThrownBy(() -> Hello.request(RESP3).readReply(RespError.of("NOAUTH first")))
        .isInstanceOfSatisfying(
            ErrorReplyException.class, e -> assertThat(e.reply().code()).isEqualTo("NOAUTH"))
        .hasMessage("NOAUTH first");
    assertThatThrownBy(() -> WITH_SECRET.readReply(RespError.of("DENIED"))).hasMessage("DENIED");
  }

  @Test
  void aReplyMayLackAnyField() {
    RespValue proto = RespBulkString.of("proto");
    ServerInfo bare = WITH_SECRET.readReply(RespMap.of(proto, RespInteger.of(3))).orElseThrow();
    assertThat(List.of(bare.server(), bare.serverVersion(), bare.protocol()))
        .containsExactly("", "", RESP3);
    assertThat(WITH_SECRET.readReply(RespMap.of()).orElseThrow().protocol()).isEqualTo(RESP3);
    ServerInfo flat =
        WITH_SECRET
            .readReply(RespArray.of(RespBulkString.of("version"), RespInteger.of(7)))
            .orElseThrow();
    assertThat(List.of(flat.serverVersion(), flat.protocol())).containsExactly("7", RESP2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"password", "user", "a"})
  void hidingAPasswordGivesNoHintOfIt(String password) {
    Hello hello = Hello.request(RESP3).withAuth("ann", password);
    RespError wrong = Hello.wrongPassword().reply();
    assertThatThrownBy(() -> hello.readReply(wrong)).hasMessage(wrong.text());
    assertThatThrownBy(() -> hello.readReply(RespError.of("DENIED bad user or password")))
        .hasMessage("DENIED (hidden)");
  }

  @Test
  void aPasswordAppearsInNoTextOrError() {
    assertThat(WITH_SECRET).hasToString("HELLO 3 AUTH (hidden) SETNAME app");
    assertThatThrownBy(() -> parse("3 AUTH ann my s3cret"))
        .hasMessage("ERR Syntax error in HELLO option");
    for (RespValue quoting :
        List.of(RespError.of("ERR bad 's3 cret'"), RespBulkError.of("ERR bad 's3\ncret'"))) {
      assertThatThrownBy(() -> WITH_SECRET.readReply(quoting)).hasMessage("ERR bad '(hidden)'");
    }
    RespValue secret = RespBulkString.of("s3\ncret");
    for (RespValue echo : List.of(RespArray.of(secret), RespArray.of(secret, secret))) {
      assertThatThrownBy(() -> WITH_SECRET.readReply(echo))
          .isInstanceOf(IllegalStateException.class)
          .hasNoCause()
          .hasMessage(
              "expected a HELLO reply, with fields such as server and proto, but found another ARRAY");
    }
  }

  private static Hello parse(String arguments) {
    return Hello.parse(Requests.view("HELLO " + arguments + "\n"));
  }
}
