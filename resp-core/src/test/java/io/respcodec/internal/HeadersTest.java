package io.respcodec.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Bytes;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A fast path that takes nothing gives right results too, so these check what each one takes. */
class HeadersTest {
  private static long word(String text) {
    ByteBuffer buffer = Bytes.wire(text);
    return Words.word(buffer, 0, buffer.limit());
  }

  @Test
  void everyNumberOfUpToFiveDigitsIsTaken() {
    for (int number = 0; number < 100_000; number += 1 + number / 1000) {
      String header = "$" + number + "\r\n";
      long word = word(header + "7\r\n");

      assertThat(Headers.number(word)).isEqualTo(number);
      assertThat(Headers.count(word)).isEqualTo(number);
      assertThat(Headers.size(word)).isEqualTo(header.length());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "00", "09", "012", ":", "1:", "/", "-1", "+1", "1\r", "100000"})
  void anyOtherHeaderIsLeft(String text) {
    long word = word("$" + text + "\r\n");
    long joined = ShortStrings.joined(word);

    assertThat(Headers.count(word)).isEqualTo(Headers.NO_MATCH);
    assertThat(ShortStrings.matches(ShortStrings.slot(joined), joined)).isFalse();
  }

  @Test
  void everyShortStringIsTaken() {
    for (int length = 0; length <= ShortStrings.MAX_LENGTH; length++) {
      String string = "$" + length + "\r\n" + "x".repeat(length) + "\r\n";
      long word = ShortStrings.joined(word(string));
      int slot = ShortStrings.slot(word);

      assertThat(ShortStrings.matches(slot, word)).isTrue();
      assertThat(ShortStrings.length(slot)).isEqualTo(length);
      assertThat(ShortStrings.step(word)).isEqualTo(string.length());
    }
  }
}
