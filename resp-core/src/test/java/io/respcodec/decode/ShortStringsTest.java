package io.respcodec.decode;

import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespLimits;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A fast path that takes nothing gives right results too, so these check what it takes. */
class ShortStringsTest {
  @Test
  void everyShortStringIsTaken() {
    for (int length = 0; length <= ShortStrings.MAX_LENGTH; length++) {
      String string = "$" + length + "\r\n" + "x".repeat(length) + "\r\n";
      ByteBuffer buffer = wire(string.repeat(3));

      assertThat(skipInArrayOfThree(buffer)).isEqualTo(2 * string.length());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "00", "09", "012", ":", "1:", "/", "-1", "+1", "1\r", "100"})
  void anyOtherHeaderIsLeft(String text) {
    ByteBuffer buffer = wire("$" + text + "\r\n".repeat(100));

    assertThat(skipInArrayOfThree(buffer)).isZero();
  }

  private static int skipInArrayOfThree(ByteBuffer buffer) {
    var stream = new ReplyStream(RespLimits.DEFAULT);
    stream.nesting.open(3);
    return ShortStrings.skip(buffer, 0, buffer.limit(), stream);
  }
}
