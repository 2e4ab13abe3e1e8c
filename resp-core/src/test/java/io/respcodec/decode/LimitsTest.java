package io.respcodec.decode;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespLimits;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class LimitsTest {
  private static final int WHOLE = Integer.MAX_VALUE;

  static Stream<Arguments> limits() {
    RespLimits bulk = RespLimits.builder().maxBulkLength(5).build();
    RespLimits line = RespLimits.builder().maxLineLength(2).build();
    RespLimits depth = RespLimits.builder().maxDepth(2).build();
    RespLimits elements = RespLimits.builder().maxElements(2).build();
    RespLimits usual = RespLimits.DEFAULT;
    return Stream.of(
        Arguments.of(bulk, "$5\r\nabcde\r\n", "$6\r\nabcdef\r\n", "RespLimits.maxBulkLength", 1),
        Arguments.of(bulk, "!5\r\nabcde\r\n", "!6\r\nabcdef\r\n", "RespLimits.maxBulkLength", 1),
        Arguments.of(bulk, "=5\r\ntxt:e\r\n", "=6\r\ntxt:ef\r\n", "RespLimits.maxBulkLength", 1),
        Arguments.of(
            bulk, "*1\r\n$5\r\nabcde\r\n", "*1\r\n$6\r\nabcdef\r\n", "RespLimits.maxBulkLength", 5),
        Arguments.of(
            bulk,
            "$?\r\n;3\r\nabc\r\n;2\r\nde\r\n;0\r\n",
            "$?\r\n;3\r\nabc\r\n;3\r\ndef\r\n;0\r\n",
            "RespLimits.maxBulkLength",
            14),
        Arguments.of(line, "+OK\r\n", "+OKK\r\n", "RespLimits.maxLineLength", 3),
        Arguments.of(line, "-ab\r\n", "-abc\r\n", "RespLimits.maxLineLength", 3),
        Arguments.of(
            RespLimits.builder().maxLineLength(1).build(),
            "+O\r\n",
            "+OK\r\n",
            "RespLimits.maxLineLength",
            2),
        Arguments.of(depth, "*1\r\n*0\r\n", "*1\r\n*1\r\n*0\r\n", "RespLimits.maxDepth", 8),
        Arguments.of(
            depth, "|0\r\n*?\r\n.\r\n", "|0\r\n*?\r\n~?\r\n.\r\n.\r\n", "RespLimits.maxDepth", 8),
        Arguments.of(
            usual,
            "*1\r\n".repeat(512) + "_\r\n",
            "*1\r\n".repeat(513) + "_\r\n",
            "RespLimits.maxDepth",
            2048),
        Arguments.of(
            elements, "*2\r\n_\r\n_\r\n", "*3\r\n_\r\n_\r\n_\r\n", "RespLimits.maxElements", 1),
        Arguments.of(
            elements,
            "%1\r\n_\r\n_\r\n",
            "%2\r\n_\r\n_\r\n_\r\n_\r\n",
            "RespLimits.maxElements",
            1),
        Arguments.of(
            elements,
            "~?\r\n_\r\n_\r\n.\r\n",
            "~?\r\n_\r\n_\r\n_\r\n.\r\n",
            "RespLimits.maxElements",
            10),
        Arguments.of(
            usual,
            ":" + "0".repeat(20) + "\r\n",
            ":" + "0".repeat(21) + "\r\n",
            "a fixed limit",
            21),
        Arguments.of(
            usual,
            "," + "1".repeat(8192) + "\r\n",
            "," + "1".repeat(8193) + "\r\n",
            "a fixed limit",
            8193),
        Arguments.of(
            usual,
            "(" + "1".repeat(65536) + "\r\n",
            "(" + "1".repeat(65537) + "\r\n",
            "a fixed limit",
            65537));
  }

  @ParameterizedTest(name = "{index} {3}")
  @MethodSource("limits")
  void inputAtALimitPassesAndInputOverItIsRefusedByName(
      RespLimits limits, String at, String over, String setting, int offset) {
    for (Reading reading : Reading.values()) {
      for (int readSize : new int[] {1, WHOLE}) {
        assertThat(reading.read(at, limits, readSize).ends()).containsExactly((long) at.length());
        assertThat(reading.read(over, limits, readSize).failure())
            .startsWith("LIMIT")
            .endsWith(setting + ") at offset " + offset);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 5, WHOLE})
  void theFrameLimitCountsEachFrameAloneAndSparesTheTokenizer(int readSize) {
    RespLimits limits = RespLimits.builder().maxFrameLength(8).build();
    String wire = "*1\r\n:1\r\n*1\r\n:2\r\n*1\r\n:33\r\n";
    Reading.Outcome parsed = Reading.PARSER.read(wire, limits, readSize);
    assertThat(parsed.ends()).containsExactly(8L, 16L);
    assertThat(parsed.failure()).endsWith("(raise RespLimits.maxFrameLength) at offset 24");
    assertThat(Reading.MAPPING.read(wire, limits, readSize)).isEqualTo(parsed);
    assertThat(Reading.TOKENIZER.read(wire, limits, readSize).ends()).hasSize(3);
  }

  @ParameterizedTest
  @CsvSource({
    "$536870912,TRUNCATED",
    "$536870913,LIMIT",
    "*2147483639,TRUNCATED",
    "*2147483640,LIMIT",
    "%1073741819,TRUNCATED",
    "%1073741820,LIMIT",
    "|1073741819,TRUNCATED",
    "|1073741820,LIMIT"
  })
  void theDefaultsHoldAtTheirEdges(String header, String kind) {
    for (Reading reading : Reading.values()) {
      assertThat(reading.read(header + "\r\n", RespLimits.DEFAULT, WHOLE).failure())
          .startsWith(kind);
    }
  }

  @Test
  void aBuilderKeepsEachSettingAndRefusesImpossibleOnes() {
    RespLimits limits =
        RespLimits.builder()
            .maxBulkLength(1)
            .maxLineLength(2)
            .maxInlineLength(3)
            .maxDepth(4)
            .maxElements(5)
            .maxFrameLength(6)
            .build();
    assertThat(limits)
        .hasToString(
            "RespLimits[maxBulkLength=1, maxLineLength=2, maxInlineLength=3, maxDepth=4, maxElements=5, maxFrameLength=6]");
    assertThat(limits.toBuilder().build())
        .isEqualTo(limits)
        .hasSameHashCodeAs(limits)
        .isNotEqualTo(RespLimits.DEFAULT)
        .doesNotHaveSameHashCodeAs(RespLimits.DEFAULT);
    assertThat(RespLimits.builder().build())
        .hasToString(
            "RespLimits[maxBulkLength=536870912, maxLineLength=536870912, maxInlineLength=65536, maxDepth=512, maxElements=2147483639, maxFrameLength=1073741824]");
    assertThat(
            RespLimits.builder()
                .maxFrameLength(1)
                .maxBulkLength(Integer.MAX_VALUE - 8)
                .build()
                .maxFrameLength())
        .isEqualTo(1);
    assertThatThrownBy(() -> RespLimits.builder().maxDepth(0)).hasMessageContaining("maxDepth");
    assertThatThrownBy(() -> RespLimits.builder().maxFrameLength(0))
        .hasMessageContaining("maxFrameLength");
    assertThatThrownBy(() -> RespLimits.builder().maxElements(Integer.MAX_VALUE - 7))
        .hasMessageContaining("maxElements");
  }
}
