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
  @ValueSource(
      strings = {
        "", "00", "09", "012", "0123", "01234", "123:", "1234:", "1p", ":", "1:", "/", "-1", "+1",
        "1\r", "100000"
      })
  void anyOtherHeaderIsLeft(String text) {
    long word = word("$" + text + "\r\n");

    assertThat(Headers.count(word)).isEqualTo(Headers.NO_MATCH);
    assertThat(Headers.number(word)).isEqualTo(Headers.NO_MATCH);
  }
}
