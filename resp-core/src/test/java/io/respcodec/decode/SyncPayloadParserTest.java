package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.respcodec.RespError;
import io.respcodec.RespProtocolException;
import io.respcodec.RespProtocolException.Kind;
import io.respcodec.RespSimpleString;
import io.respcodec.decode.SyncPayloadParser.Event;
import io.respcodec.decode.SyncPayloadParser.Status;
import io.respcodec.testing.Buffers;
import java.nio.ByteBuffer;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SyncPayloadParserTest {
  private static final String ID = "684231e9d120d50230fc86143036d730f11232c0";
  private static final String MARK = "d4db7bbac5d929a6ba69263d80daaedacc66558e";
  private static final String FULL = "+FULLRESYNC " + ID + " 42\r\n";
  private static final Status FULL_STATUS =
      new Status(RespSimpleString.of("FULLRESYNC " + ID + " 42"), true, ID, 42);
  private static final String COMMANDS = "*1\r\n$4\r\nping\r\n";

  private final SyncPayloadParser parser = new SyncPayloadParser();

  /** What came of a stream: {@code rest} is what the parser left, or its error. */
  private record Answer(Status status, String payload, long length, long offset, String rest) {}

  @ParameterizedTest
  @ValueSource(strings = {"", "x", "\nREDIS0010\r\n\u00ff\0"})
  void aSnapshotWithALengthEndsWithoutCrlf(String payload) {
    String answer = "\n\n" + FULL + "\n\n$" + payload.length() + "\r\n" + payload;
    assertThat(read(answer + COMMANDS))
        .isEqualTo(new Answer(FULL_STATUS, payload, payload.length(), answer.length(), COMMANDS));
    assertThat(read(answer).rest()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "\nREDIS\r\n",
        "d",
        "d4d",
        "d4db7bbac5d929a6ba69263d80daaedacc66558",
        "d4db7Xd4dd4db"
      })
  void aSnapshotWithAMarkEndsThereWhateverLooksLikeIt(String payload) {
    String answer = FULL + "\n$EOF:" + MARK + "\r\n" + payload + MARK;
    assertThat(read(answer + COMMANDS))
        .isEqualTo(new Answer(FULL_STATUS, payload, -1, answer.length(), COMMANDS));
    assertThat(read(answer).rest()).isEmpty();
  }

  @Test
  void aMarkThatOverlapsItselfIsFoundWhereItFirstOccurs() {
    var random = new Random(7);
    for (int i = 0; i < 1500; i++) {
      String mark =
          letters(random, 1 + random.nextInt(6)).repeat(40).substring(0, 36) + letters(random, 4);
      var body = new StringBuilder();
      for (int part = random.nextInt(5); part > 0; part--) {
        body.append(mark, 0, random.nextInt(40)).append(letters(random, random.nextInt(3)));
      }
      String stream = body + mark + COMMANDS;
      int end = stream.indexOf(mark);
      assertThat(feed("$EOF:" + mark + "\r\n" + stream, Buffers.HEAP, 1 + random.nextInt(60)))
          .isEqualTo(
              new Answer(
                  null, stream.substring(0, end), -1, 47 + end + 40, stream.substring(end + 40)));
    }
  }

  private static String letters(Random random, int count) {
    return random.ints(count, 'a', 'c').mapToObj(Character::toString).collect(Collectors.joining());
  }

  @Test
  void theAnswerToSyncHasNoStatus() {
    assertThat(read("\n$3\r\nabc" + COMMANDS)).isEqualTo(new Answer(null, "abc", 3, 8, COMMANDS));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ID})
  void commandsFollowContinueAtOnce(String id) {
    String line = ("CONTINUE " + id).strip();
    assertThat(read("+" + line + "\r\n" + COMMANDS))
        .isEqualTo(
            new Answer(
                new Status(RespSimpleString.of(line), false, id, -1),
                "",
                -1,
                line.length() + 3,
                COMMANDS));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", FULL + "\n"})
  void aRefusalEndsTheAnswer(String before) {
    var status = new Status(RespError.of("LOADING wait"), false, "", -1);
    assertThat(read(before + "-LOADING wait\r\n$"))
        .isEqualTo(new Answer(status, "", -1, before.length() + 15, "$"));
  }

  static Stream<Arguments> malformed() {
    return Stream.of(
        Arguments.of("\n\r", 1, "a status line or '$' but found '\\r'"),
        Arguments.of(FULL + "+", 57, "'$' but found '+'"),
        Arguments.of("+CONTINUE\n", 9, "CRLF but found '\\n'"),
        Arguments.of("+CONTINUE\rx", 10, "LF after CR but found 'x'"),
        Arguments.of("\n+OK\r\n", 1, "+FULLRESYNC <id> <offset> or +CONTINUE but found +\"OK\""),
        Arguments.of(
            "+FULLRESYNC a -1\r\n",
            0,
            "+FULLRESYNC <id> <offset> or +CONTINUE but found +\"FULLRESYNC a -1\""),
        Arguments.of("$-1", 1, "a digit but found '-'"),
        Arguments.of("$1E", 2, "a digit or CRLF but found 'E'"),
        Arguments.of("$1\rx", 3, "LF after CR but found 'x'"),
        Arguments.of("$9223372036854775808", 19, "a length of 64 bits but found a longer one"),
        Arguments.of("$EOF;", 4, "$EOF: but found ';'"),
        Arguments.of("$EOF:\n", 5, "a mark of 40 bytes but found '\\n'"),
        Arguments.of("$EOF:" + MARK.substring(1) + "\r", 44, "a mark of 40 bytes but found '\\r'"),
        Arguments.of("$EOF:" + MARK + "x", 45, "CRLF after a mark of 40 bytes but found 'x'"));
  }

  @ParameterizedTest
  @MethodSource("malformed")
  void malformedInputNamesWhatWasExpectedAndWhere(String stream, int offset, String expected) {
    assertThat(read(stream).rest())
        .isEqualTo("MALFORMED: expected " + expected + " at offset " + offset);
  }

  @Test
  void aStatusLineMayHave65536BytesAndNoMore() {
    assertThat(feed("-" + "E".repeat(65_536) + "\r\n", Buffers.HEAP, 1000).offset())
        .isEqualTo(65_539);
    assertThat(feed("-" + "E".repeat(65_537), Buffers.HEAP, 1000).rest())
        .isEqualTo(
            "LIMIT: expected at most 65536 bytes in a status line but found more (a fixed limit) at offset 65537");
  }

  @ParameterizedTest
  @ValueSource(strings = {"$3\r\nabc", "$EOF:" + MARK + "\r\nabc" + MARK})
  void anEndBeforeTheSnapshotsIsTruncation(String snapshot) {
    for (int length = 0; length < snapshot.length(); length++) {
      assertThat(feed(FULL + "\n" + snapshot.substring(0, length), Buffers.WINDOW, 5).rest())
          .isEqualTo(
              "TRUNCATED: expected the rest of the synchronisation that starts at offset 58 but found the end of the input at offset "
                  + (58 + length));
    }
  }

  @Test
  void aPieceIsAReadOnlyViewAndALengthMayExceedAnInt() {
    ByteBuffer buffer = wire("$9223372036854775807\r\nabc");
    assertThat(parser.next(buffer)).isEqualTo(Event.PAYLOAD);
    assertThat(parser.payloadLength()).isEqualTo(Long.MAX_VALUE);
    assertThat(parser.piece().isReadOnly()).isTrue();
    buffer.put(23, (byte) 'B');
    assertThat(parser.piece().get(1)).isEqualTo((byte) 'B');
    assertThat(parser.next(buffer)).isEqualTo(Event.INCOMPLETE);
    assertThat(parser.piece().remaining()).isZero();
  }

  @Test
  void aFailureSticksUntilReset() {
    RespProtocolException failure =
        catchThrowableOfType(RespProtocolException.class, () -> parser.next(wire("$EOx")));
    assertThat(failure.kind()).isEqualTo(Kind.MALFORMED);
    assertThatThrownBy(() -> parser.next(wire("F:")))
        .isNotSameAs(failure)
        .hasToString(failure.toString());
    assertThatThrownBy(parser::endOfInput).isNotSameAs(failure).hasToString(failure.toString());
    parser.reset();
    assertThat(parser.next(wire(FULL))).isEqualTo(Event.STATUS);
    assertThat(parser.offset()).isEqualTo(57);
  }

  @ParameterizedTest
  @ValueSource(strings = {"$9\r\nabc", "$EOF:" + MARK + "\r\nabc"})
  void resetForgetsAnUnfinishedSnapshot(String start) {
    parser.next(wire(FULL));
    assertThat(parser.next(wire(start))).isEqualTo(Event.PAYLOAD);
    parser.reset();
    assertThat(
            new Answer(
                parser.status().orElse(null),
                latin1(parser.piece()),
                parser.payloadLength(),
                parser.offset(),
                ""))
        .isEqualTo(new Answer(null, "", -1, 0, ""));
    assertThat(parser.next(wire("$1\r\nx*"))).isEqualTo(Event.PAYLOAD);
    assertThat(parser.next(wire(""))).isEqualTo(Event.END);
    assertThat(parser.offset()).isEqualTo(5);
  }

  /** Returns what comes of the stream, having checked that no read size or buffer changes it. */
  private static Answer read(String stream) {
    Answer whole = feed(stream, Buffers.HEAP, stream.length());
    for (Buffers kind : Buffers.values()) {
      for (int size = 1; size <= stream.length(); size++) {
        assertThat(feed(stream, kind, size)).as("%s of %d", kind, size).isEqualTo(whole);
      }
    }
    return whole;
  }

  private static Answer feed(String stream, Buffers kind, int size) {
    var parser = new SyncPayloadParser();
    var payload = new StringBuilder();
    var rest = new StringBuilder();
    Status status = null;
    try {
      for (int at = 0; at < stream.length(); at += size) {
        ByteBuffer buffer =
            kind.of(latin1(stream.substring(at, Math.min(at + size, stream.length()))));
        Event event;
        while ((event = parser.next(buffer)) == Event.STATUS || event == Event.PAYLOAD) {
          assertThat(parser.piece().hasRemaining()).isEqualTo(event == Event.PAYLOAD);
          payload.append(latin1(parser.piece()));
          status = event == Event.STATUS ? parser.status().orElseThrow() : status;
        }
        assertThat(event == Event.END || !buffer.hasRemaining()).isTrue();
        rest.append(latin1(buffer));
      }
      parser.endOfInput();
    } catch (RespProtocolException e) {
      rest.append(e.kind()).append(": ").append(e.getMessage());
    }
    return new Answer(
        status, payload.toString(), parser.payloadLength(), parser.offset(), rest.toString());
  }
}
