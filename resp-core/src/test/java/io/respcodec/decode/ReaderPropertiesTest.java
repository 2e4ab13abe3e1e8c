package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespLimits;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.Values;
import io.respcodec.encode.RespEncoder;
import io.respcodec.testing.Buffers;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class ReaderPropertiesTest {
  @Provide
  Arbitrary<RespValue> values() {
    return Values.any();
  }

  @Property(seed = "1", tries = 1500)
  void anEncodedValueComesBackHoweverItIsStreamedAndCut(
      @ForAll("values") RespValue value, @ForAll long seed) {
    var random = new Random(seed);
    for (byte[] bytes :
        List.of(
            RespEncoder.RESP3.toBytes(value), Values.streamed(value, RespVersion.RESP3, random))) {
      for (Reading reading : List.of(Reading.PARSER, Reading.TOKENIZER)) {
        assertThat(
                reading.read(
                    randomCuts(bytes, random), Buffers.HEAP, RespLimits.DEFAULT, RespVersion.RESP3))
            .isEqualTo(new Reading.Outcome(List.of(value), List.of((long) bytes.length), ""));
      }
    }
  }

  /** No fast path can match a single byte, so reading byte by byte is the plain path. */
  @Property(seed = "2", tries = 6000)
  void theFastPathsGiveThePlainPathsValuesAndErrorsUnderAnyLimits(
      @ForAll("values") RespValue value, @ForAll long seed) {
    var random = new Random(seed);
    RespVersion version = random.nextInt(5) == 0 ? RespVersion.RESP2 : RespVersion.RESP3;
    byte[] valid =
        random.nextInt(4) == 0
            ? Values.streamed(value, version, random)
            : RespEncoder.of(version).toBytes(value);
    byte[] bytes = Values.mutated(latin1(latin1(valid).repeat(2)), random);
    RespLimits limits = random.nextBoolean() ? RespLimits.DEFAULT : tightLimits(random);
    Buffers kind = List.of(Buffers.values()).get(random.nextInt(Buffers.values().length));
    for (Reading reading : Reading.values()) {
      Reading.Outcome plain =
          reading.read(Reading.cut(bytes, () -> 1), Buffers.HEAP, limits, version);
      assertThat(reading.read(List.of(bytes), kind, limits, version)).isEqualTo(plain);
      assertThat(reading.read(randomCuts(bytes, random), kind, limits, version)).isEqualTo(plain);
    }
  }

  @Property(seed = "3", tries = 3000)
  void parsingTokenizingAndSkippingAgreeOnMutatedInput(
      @ForAll("values") RespValue value, @ForAll long seed) {
    var random = new Random(seed);
    byte[] bytes = Values.mutated(Values.streamed(value, RespVersion.RESP3, random), random);
    Map<Reading, Reading.Outcome> outcomes = new HashMap<>();
    for (Reading reading : Reading.values()) {
      outcomes.put(
          reading,
          reading.read(
              randomCuts(bytes, random), Buffers.HEAP, RespLimits.DEFAULT, RespVersion.RESP3));
    }
    Reading.Outcome parsed = outcomes.get(Reading.PARSER);
    assertThat(outcomes.get(Reading.TOKENIZER)).isEqualTo(parsed);
    assertThat(outcomes.get(Reading.MAPPING)).isEqualTo(parsed);
    assertThat(outcomes.get(Reading.SKIPPING).ends()).isEqualTo(parsed.ends());
    assertThat(outcomes.get(Reading.SKIPPING).failure()).isEqualTo(parsed.failure());
  }

  private static RespLimits tightLimits(Random random) {
    RespLimits.Builder limits = RespLimits.builder();
    return (switch (random.nextInt(5)) {
          case 0 -> limits.maxBulkLength(1 + random.nextInt(14));
          case 1 -> limits.maxLineLength(1 + random.nextInt(14));
          case 2 -> limits.maxDepth(1 + random.nextInt(3));
          case 3 -> limits.maxElements(1 + random.nextInt(12));
          default -> limits.maxFrameLength(1 + random.nextInt(200));
        })
        .build();
  }

  private static List<byte[]> randomCuts(byte[] bytes, Random random) {
    int longest = 2 << random.nextInt(8);
    return Reading.cut(bytes, () -> 1 + random.nextInt(longest));
  }
}
