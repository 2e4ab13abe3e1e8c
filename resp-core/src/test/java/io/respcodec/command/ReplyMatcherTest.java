package io.respcodec.command;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.ErrorReplyException;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.decode.ReplyParser;
import io.respcodec.decode.RespReader;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The values here are those that Redis 7.0, Redis 8.6 and Valkey 9.1 send. */
class ReplyMatcherTest {
  private final List<String> events = new ArrayList<>();
  private final ReplyMatcher<String> matcher =
      new ReplyMatcher<>(push -> events.add("push=" + text(push)));
  private final RespWriter out = new RespWriter(RespVersion.RESP2);

  private static Command command(String line) {
    return Command.parseLine(latin1(line)).orElseThrow();
  }

  private void send(String script) {
    for (String line : script.split("; ", -1)) {
      matcher.write(command(line), line.split(" ", -1)[0], out);
    }
  }

  /**
   * Makes an aggregate of {@code *a b 1} or {@code >a b 1}, and leaves other values as they are.
   */
  private static String bytes(String value) {
    if ("*>%".indexOf(value.charAt(0)) < 0) {
      return value + "\r\n";
    }
    String[] parts = value.substring(1).split(" ", -1);
    return Stream.of(parts)
        .map(part -> part.matches("\\d+") ? ":" + part : "$" + part.length() + "\r\n" + part)
        .collect(
            Collectors.joining(
                "\r\n",
                "" + value.charAt(0) + parts.length / (value.startsWith("%") ? 2 : 1) + "\r\n",
                "\r\n"));
  }

  private static String text(RespValue value) {
    return switch (value.type()) {
      case ERROR -> value.asError().code();
      case INTEGER -> "" + value.asLong();
      case NULL -> "nil";
      case ARRAY, PUSH, MAP ->
          value.asList().stream().map(ReplyMatcherTest::text).collect(Collectors.joining(" "));
      default -> value.asString();
    };
  }

  /** Takes the short way whenever the matcher allows it, as a client does. */
  private void receive(String values) throws IOException {
    for (String each : values.split("; ", -1)) {
      var parser = new ReplyParser();
      assertThat(parser.parse(wire(bytes(each)))).isTrue();
      RespValue value = parser.read(RespReader::nextValue);
      if (!matcher.needsValue(parser)) {
        events.add(matcher.poll() + "=" + text(value));
        continue;
      }
      assertThat(matcher.needsValue(parser.type())).isTrue();
      ReplyMatcher.Reply<String> reply = matcher.match(value);
      if (reply != null) {
        events.add(reply.caller() + "=" + text(reply.read(RespReader::nextValue)));
      }
    }
  }

  private String written() {
    var bytes = ByteBuffer.allocate((int) out.pendingBytes());
    out.drainTo(bytes);
    return latin1(bytes.flip()).replaceAll("[*$]\\d+\r\n", "").replace("\r\n", " ").strip();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          SUBSCRIBE a b; GET k | -NOPERM no; +v | SUBSCRIBE=NOPERM; GET=v
          SUBSCRIBE a b; PING | *subscribe a 1; *message a m; *subscribe b 2; *pong x | push=message a m; SUBSCRIBE=subscribe b 2; PING=pong x
          LRANGE l; SUBSCRIBE a | *subscribe a 1; *subscribe a 1 | LRANGE=subscribe a 1; SUBSCRIBE=subscribe a 1
          SUBSCRIBE a; LRANGE l | >subscribe a 1; >message a m; *message a m | SUBSCRIBE=subscribe a 1; push=message a m; LRANGE=message a m
          PSUBSCRIBE p; SUBSCRIBE a b; UNSUBSCRIBE; PUNSUBSCRIBE; LRANGE l | *psubscribe p 1; *subscribe a 2; *subscribe b 3; *unsubscribe b 2; *unsubscribe a 1; *pmessage p c m; *punsubscribe p 0; *message a m | PSUBSCRIBE=psubscribe p 1; SUBSCRIBE=subscribe b 3; UNSUBSCRIBE=unsubscribe a 1; push=pmessage p c m; PUNSUBSCRIBE=punsubscribe p 0; LRANGE=message a m
          SUBSCRIBE a; PSUBSCRIBE p q; PUNSUBSCRIBE | >subscribe a 1; >psubscribe p 2; >psubscribe q 3; >punsubscribe q 2; >punsubscribe p 1 | SUBSCRIBE=subscribe a 1; PSUBSCRIBE=psubscribe q 3; PUNSUBSCRIBE=punsubscribe p 1
          SUBSCRIBE a; HELLO 2; PING | >subscribe a 1; *proto 2; *message a m; *pong x | SUBSCRIBE=subscribe a 1; HELLO=proto 2; push=message a m; PING=pong x
          SUBSCRIBE a; RESET; LRANGE l | *subscribe a 1; +RESET; *message a m | SUBSCRIBE=subscribe a 1; RESET=RESET; LRANGE=message a m
          SSUBSCRIBE s; LRANGE l | *ssubscribe s 1; *smessage s m; *sunsubscribe s 0; *smessage s m | SSUBSCRIBE=ssubscribe s 1; push=smessage s m; push=sunsubscribe s 0; LRANGE=smessage s m
          SUNSUBSCRIBE s; GET k | >sunsubscribe s 0; -MOVED 1 h:1; +PONG; +v | SUNSUBSCRIBE=MOVED; GET=v
          SUNSUBSCRIBE s; GET k | *sunsubscribe s 0; *sunsubscribe s 0; +PONG; +v | SUNSUBSCRIBE=sunsubscribe s 0; GET=v
          SUNSUBSCRIBE s; GET k | >sunsubscribe t 1; >sunsubscribe s 0; -LOADING wait; +v | push=sunsubscribe t 1; SUNSUBSCRIBE=sunsubscribe s 0; GET=v
          SUNSUBSCRIBE s; GET k | >sunsubscribe s 0; -NOPERM may not run 'ping'; +v | SUNSUBSCRIBE=sunsubscribe s 0; GET=v
          SUNSUBSCRIBE s; GET k | -NOAUTH no; -NOAUTH no; +v | SUNSUBSCRIBE=NOAUTH; GET=v
          SSUBSCRIBE s t; SUNSUBSCRIBE s | *ssubscribe s 1; *ssubscribe t 2; *sunsubscribe s 1; *pong x | SSUBSCRIBE=ssubscribe t 2; SUNSUBSCRIBE=sunsubscribe s 1
          GET k; AUTH x; GET k | +v; +PONG; +w | GET=v; AUTH=WRONGPASS; GET=w
          GET k; AUTH x; GET k | -NOAUTH no; -NOAUTH no; -NOAUTH no | GET=NOAUTH; AUTH=WRONGPASS; GET=NOAUTH
          GET k; AUTH x; GET k | +v; -WRONGPASS no; +PONG; +w | GET=v; AUTH=WRONGPASS; GET=w
          GET k; HELLO 3 AUTH u p; GET k | +v; %proto 3; >p; +PONG; +w | GET=v; HELLO=proto 3; push=p; GET=w
          GET k; GET k | +v; -DENIED by a script | GET=v; GET=DENIED
          """)
  void eachValueGoesToItsCommandOrToTheListener(String sent, String received, String expected)
      throws IOException {
    send(sent);
    receive(received);
    assertThat(String.join("; ", events)).isEqualTo(expected);
    assertThat(matcher.waiting()).isZero();
    assertThat(matcher.poll()).isNull();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          GET k | +v; +w | answers no command
          GET k | -DENIED Running in protected mode | DENIED
          GET k | -ERR max number of clients + cluster connections reached | max number
          SUBSCRIBE a | +OK | SUBSCRIBE
          HELLO 3 | +QUEUED | HELLO
          SUNSUBSCRIBE s | +PONG | SUNSUBSCRIBE
          SUNSUBSCRIBE s | >sunsubscribe s 0; -NOPERM may not run 'sunsubscribe' | SUNSUBSCRIBE
          GET k; HELLO 3 AUTH u p | -NOAUTH no; -NOAUTH no | check the password
          GET k; AUTH x; GET k; GET k | +v; -ERR unknown command 'PING'; +w | PING
          """)
  void whereTheOrderIsInDoubtTheMatcherFailsForGood(String sent, String received, String message) {
    send(sent);
    assertThatThrownBy(() -> receive(received))
        .isInstanceOf(IOException.class)
        .hasMessageContaining(message);
    send("GET k");
    assertThatThrownBy(() -> receive("+v")).hasMessageContaining(message);
  }

  @Test
  void anErrorThatAnswersNothingIsTheCause() {
    assertThatThrownBy(() -> receive("-ERR bye")).hasCauseInstanceOf(ErrorReplyException.class);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"SUBSCRIBE a | >subscribe a 1", "CLIENT TRACKING ON | +OK"})
  void onceAPushCanHideInAReplyAggregatesMustBeParsed(String line, String reply)
      throws IOException {
    send("HELLO 3; GET k");
    receive("%proto 3");
    assertThat(matcher.needsValue(RespType.ARRAY)).isFalse();
    send(line + "; EXEC");
    receive("+v; " + reply);
    assertThat(Stream.of(RespType.ARRAY, RespType.MAP, RespType.SET)).allMatch(matcher::needsValue);
    assertThat(matcher.needsValue(RespType.BULK_STRING)).isFalse();

    var parser = new ReplyParser();
    assertThat(parser.parse(wire("*1\r\n%1\r\n+k\r\n" + bytes(">message a m")))).isTrue();
    assertThatThrownBy(() -> matcher.match(parser.read(RespReader::nextValue)))
        .hasMessageContaining("a push inside a reply");
  }

  @Test
  void aLoginIsFollowedByAPingOnlyWhereOtherOutputCanWait() throws IOException {
    send("AUTH a");
    receive("+OK");
    send("HELLO 3 AUTH u b; HELLO 3");
    receive("%proto 3; %proto 3");
    send("AUTH c");
    assertThat(written()).isEqualTo("AUTH a HELLO 3 AUTH u b HELLO 3 AUTH c PING");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "client Reply off",
        "MONITOR",
        "sync",
        "PSYNC ? -1",
        "SCRIPT DEBUG YES",
        "REPLCONF a b ack 0",
        "REPLCONF GETACK *"
      })
  void aRefusedCommandIsNeitherWrittenNorAwaited(String line) {
    assertThatThrownBy(() -> send(line))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("because");
    assertThat(matcher.expect(command(line), "caller")).isFalse();
    assertThat(written()).isEmpty();
    assertThat(matcher.waiting()).isZero();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "CLIENT",
        "CLIENT ID",
        "SCRIPT FLUSH",
        "REPLCONF capa ack",
        "EXISTS reply",
        "SUBSCRIBX a"
      })
  void similarCommandsAreOrdinary(String line) {
    assertThat(matcher.expect(command(line), "caller")).isTrue();
    assertThat(matcher.needsValue(RespType.SIMPLE_STRING)).isFalse();
    assertThat(matcher.poll()).isEqualTo("caller");
  }

  @Test
  void aProxyCannotCountWhereAPingWouldBeNeeded() {
    assertThat(matcher.expect(command("AUTH first"), "caller")).isTrue();
    assertThat(matcher.expect(command("AUTH second"), "caller")).isFalse();
    assertThat(matcher.expect(command("SUNSUBSCRIBE s"), "caller")).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"EXEC", "DISCARD", "RESET"})
  void aTransactionLastsUntilItsEndIsSentOrItsMultiIsRefused(String end) throws IOException {
    send("MULTI; MULTI");
    receive("+OK; -ERR MULTI calls can not be nested");
    for (String line : List.of("SUBSCRIBE a", "SUNSUBSCRIBE", "HELLO 3", "AUTH x")) {
      assertThatThrownBy(() -> send(line)).hasMessageContaining("inside MULTI");
    }
    send(end);
    assertThat(matcher.inTransaction()).isFalse();
    send("MULTI");
    assertThat(matcher.inTransaction()).isTrue();
    receive("+OK; -NOPERM no");
    assertThat(matcher.inTransaction()).isFalse();
  }
}
