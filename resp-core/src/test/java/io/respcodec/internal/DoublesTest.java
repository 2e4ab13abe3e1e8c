package io.respcodec.internal;

import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.ParseResult;
import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.decode.RespParser;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DoublesTest {
  private static final Pattern SPEC_FORM =
      Pattern.compile("-?\\d+(\\.\\d*[1-9])?(e[+-][1-9]\\d*)?");

  private static void assertParsesAsTheJdkDoes(String text) {
    ParseResult parsed = new RespParser().parse(wire("," + text + "\r\n"));
    long expected = Double.doubleToLongBits(Double.parseDouble(text));
    assertThat(Double.doubleToLongBits(((RespDouble) parsed).value())).as(text).isEqualTo(expected);
    assertThat(Double.doubleToLongBits(RespBulkString.of(text).asDouble()))
        .as(text)
        .isEqualTo(expected);
  }

  private static String digits(Random random, int count) {
    return random.ints(count, 0, 10).mapToObj(Integer::toString).collect(Collectors.joining());
  }

  @Property(seed = "4", tries = 300)
  void anyDecimalIsRoundedAsByTheJdk(@ForAll long seed) {
    var random = new Random(seed);
    for (int i = 0; i < 100; i++) {
      assertParsesAsTheJdkDoes(
          List.of("", "-", "+").get(random.nextInt(3))
              + digits(random, 1 + random.nextInt(random.nextBoolean() ? 4 : 26))
              + (random.nextInt(4) == 0 ? "" : "." + digits(random, 1 + random.nextInt(20)))
              + (random.nextBoolean() ? "" : "e" + (random.nextInt(720) - 370)));
    }
  }

  @Property(seed = "5", tries = 1000)
  void decimalsAtAndBesideATieAreRoundedAsByTheJdk(@ForAll long seed) {
    var random = new Random(seed);
    double low =
        random.nextBoolean()
            ? Double.longBitsToDouble(
                random.nextLong(0x7FE0000000000000L)
                    >>> (random.nextInt(4) == 0 ? random.nextInt(64) : 0))
            : Math.scalb(1 + random.nextDouble(), 48 + random.nextInt(18));
    BigDecimal tie =
        new BigDecimal(low).add(new BigDecimal(Math.nextUp(low))).divide(BigDecimal.valueOf(2));
    assertParsesAsTheJdkDoes(tie.toString());
    for (int precision : new int[] {17, 18, 19, 20, 40}) {
      assertParsesAsTheJdkDoes(tie.round(new MathContext(precision, RoundingMode.UP)).toString());
      assertParsesAsTheJdkDoes(tie.round(new MathContext(precision, RoundingMode.DOWN)).toString());
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0",
        "0e999",
        "0.000",
        "2.4703282292062327e-324",
        "2.4703282292062328e-324",
        "1e-325",
        "9999999999999999999e-343",
        "9999999999999999999e-342",
        "2.2250738585072011e-308",
        "2.2250738585072014e-308",
        "1.7976931348623158e308",
        "1.7976931348623159e308",
        "1e308",
        "1e309",
        "9999999999999999999",
        "18446744073709551616",
        "1e99999999999999999999",
        "1e-99999999999999999999",
        "0.0000000000000000000000000001",
        "1e23"
      })
  void theEdgesOfTheRangeAreRoundedAsByTheJdk(String text) {
    assertParsesAsTheJdkDoes(text);
  }

  @Property(seed = "6", tries = 200)
  void aWrittenDoubleIsTheShortestAndNearestThatReadsBack(@ForAll long seed) {
    var random = new Random(seed);
    for (int i = 0; i < 30; i++) {
      assertShortest(Double.longBitsToDouble(random.nextLong(1, 0x7FF0000000000000L)));
      assertShortest(random.nextInt(1, 1_000_000) / Math.pow(10, random.nextInt(12)));
      assertShortest(Math.scalb(1 + random.nextDouble(), 40 + random.nextInt(40)));
    }
  }

  @Test
  void soIsEveryPowerOfTwoAndTheSmallestDoubles() {
    for (int exponent = -1074; exponent <= 1023; exponent++) {
      assertShortest(Math.scalb(1.0, exponent));
    }
    for (int bits = 1; bits < 300; bits++) {
      assertShortest(Double.longBitsToDouble(bits));
    }
  }

  private static void assertShortest(double value) {
    String text = RespDouble.of(value).asString();
    assertThat(text).matches(SPEC_FORM);
    assertThat(Double.parseDouble(text)).isEqualTo(value);
    var exact = new BigDecimal(value);
    if (value == Math.rint(value) && value <= 0x1p62) {
      assertThat(text).isEqualTo(exact.toPlainString());
      return;
    }
    int precision = new BigDecimal(text).stripTrailingZeros().precision();
    for (RoundingMode mode :
        precision > 1 ? List.of(RoundingMode.UP, RoundingMode.DOWN) : List.<RoundingMode>of()) {
      assertThat(Double.parseDouble(exact.round(new MathContext(precision - 1, mode)).toString()))
          .as(text)
          .isNotEqualTo(value);
    }
    BigDecimal nearest = exact.round(new MathContext(precision, RoundingMode.HALF_EVEN));
    if (Double.parseDouble(nearest.toString()) == value) {
      assertThat(new BigDecimal(text)).isEqualByComparingTo(nearest);
    }
  }

  /** These are the texts of Redis 7.2 and later. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "0",
        "-0",
        "0.1",
        "-1.5",
        "0.0001",
        "0.00001",
        "1e-7",
        "1e+21",
        "1e+300",
        "5e-324",
        "123456789",
        "100000000000000000",
        "4611686018427387904",
        "-4611686018427387904",
        "9223372036854776000",
        "inf",
        "-inf",
        "nan"
      })
  void doublesAreLaidOutAsTheServerDoesIt(String text) {
    assertThat(RespDouble.of(RespBulkString.of(text).asDouble()).asString()).isEqualTo(text);
  }
}
