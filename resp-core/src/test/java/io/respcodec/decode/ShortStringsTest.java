package io.respcodec.decode;

import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;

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

      assertThat(ShortStrings.skip(buffer, buffer.limit(), 2)).isEqualTo(2);
      assertThat(buffer.remaining()).isEqualTo(string.length());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "00", "09", "012", ":", "1:", "/", "-1", "+1", "1\r", "100"})
  void anyOtherHeaderIsLeft(String text) {
    ByteBuffer buffer = wire("$" + text + "\r\n".repeat(100));

    assertThat(ShortStrings.skip(buffer, buffer.limit(), 1)).isZero();
    assertThat(buffer.position()).isZero();
  }
}
