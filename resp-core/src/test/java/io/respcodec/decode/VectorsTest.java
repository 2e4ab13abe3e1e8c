package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespBulkString;
import io.respcodec.RespLimits;
import io.respcodec.RespNull;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.Values;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.encode.RespEncoder;
import io.respcodec.testing.Buffers;
import io.respcodec.vectors.TestVector;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class VectorsTest {
  private static final String TRAILER = "$8\r\ntrailing\r\n";

  static Stream<TestVector> replies() {
    return TestVector.all().stream().filter(vector -> !vector.inline());
  }

  @ParameterizedTest
  @MethodSource("replies")
  void everyReaderGivesTheExpectedResultOnEveryBufferHoweverTheInputIsCut(TestVector vector) {
    boolean truncated =
        vector.failure().filter(failure -> failure.kind().equals("TRUNCATED")).isPresent();
    for (boolean trailing : truncated ? List.of(false) : List.of(false, true)) {
      byte[] bytes = latin1(latin1(vector.bytes()) + (trailing ? TRAILER : ""));
      for (List<byte[]> pieces : cuttings(bytes)) {
        for (Reading reading : Reading.values()) {
          for (Buffers kind : Buffers.values()) {
            check(
                vector,
                trailing,
                reading,
                reading.read(pieces, kind, RespLimits.DEFAULT, version(vector)));
          }
        }
      }
    }
  }

  private static void check(
      TestVector vector, boolean trailing, Reading reading, Reading.Outcome outcome) {
    if (vector.failure().isPresent()) {
      TestVector.Failure failure = vector.failure().orElseThrow();
      assertThat(outcome.failure())
          .startsWith(failure.kind() + ": ")
          .contains("expected ", " but found ")
          .endsWith(" at offset " + failure.offset());
      assertThat(outcome.values()).isEmpty();
      return;
    }
    long end = vector.bytes().length;
    List<RespValue> values =
        List.of(Values.of(vector.value().orElseThrow()), RespBulkString.of("trailing"));
    int count = trailing ? 2 : 1;
    assertThat(outcome)
        .isEqualTo(
            new Reading.Outcome(
                reading == Reading.SKIPPING
                    ? Collections.nCopies(count, RespNull.NULL)
                    : values.subList(0, count),
                List.of(end, end + TRAILER.length()).subList(0, count),
                ""));
  }

  /** Byte by byte, and in two at every position, which includes whole. */
  private static List<List<byte[]>> cuttings(byte[] bytes) {
    List<List<byte[]>> cuttings = new ArrayList<>(List.of(Reading.cut(bytes, () -> 1)));
    for (int at = 0; at < bytes.length; at++) {
      cuttings.add(List.of(Arrays.copyOf(bytes, at), Arrays.copyOfRange(bytes, at, bytes.length)));
    }
    return cuttings;
  }

  @Test
  void canonicalVectorsAndNoOthersEncodeBackToTheirBytes() {
    for (TestVector vector : TestVector.all()) {
      vector
          .value()
          .ifPresent(
              value -> {
                byte[] encoded = RespEncoder.of(version(vector)).toBytes(Values.of(value));
                assertThat(Arrays.equals(encoded, vector.bytes()))
                    .as("%s gives %s", vector, latin1(encoded))
                    .isEqualTo(vector.canonical());
              });
    }
  }

  @Test
  void inlineVectorsAreCommands() {
    assertThat(TestVector.all())
        .filteredOn(TestVector::inline)
        .isNotEmpty()
        .allSatisfy(
            vector -> {
              var parser = new CommandParser();
              assertThat(parser.parse(ByteBuffer.wrap(vector.bytes()))).isTrue();
              assertThat(parser.command())
                  .isEqualTo(
                      Command.of(
                          vector.value().orElseThrow().children().stream()
                              .map(TestVector.Value::bytes)
                              .toArray(byte[][]::new)));
            });
  }

  private static RespVersion version(TestVector vector) {
    return vector.version() == 2 ? RespVersion.RESP2 : RespVersion.RESP3;
  }
}
