package io.respcodec.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class Utf8DecoderTest {
  /** The bytes at which UTF-8's rules change. */
  private static final int[] EDGES = {
    0, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0, 0xC1, 0xC2, 0xDF, 0xE0, 0xED, 0xEF, 0xF0,
    0xF4, 0xF5, 0xF8, 0xFF
  };

  private static void assertSameAsJdk(byte[] bytes, int start, int length) {
    assertThat(Utf8Decoder.decode(bytes, start, length))
        .isEqualTo(new String(bytes, start, length, UTF_8));
  }

  @Test
  void everyCodePointIsDecoded() {
    int[] all = IntStream.rangeClosed(0, Character.MAX_CODE_POINT).toArray();
    byte[] bytes = new String(all, 0, all.length).getBytes(UTF_8);
    assertSameAsJdk(bytes, 0, bytes.length);
  }

  @Test
  void malformedSequencesGiveWhatTheJdkGives() {
    for (int a : EDGES) {
      for (int b : EDGES) {
        for (int c : EDGES) {
          for (int d : new int[] {'x', 0x80, 0xC2}) {
            assertSameAsJdk(new byte[] {(byte) a, (byte) b, (byte) c, (byte) d}, 0, 4);
          }
        }
      }
    }
  }

  @Test
  void anyRangeOfMixedTextGivesWhatTheJdkGives() {
    var random = new Random(3);
    for (int trial = 0; trial < 20_000; trial++) {
      var text = new ByteArrayOutputStream();
      for (int i = random.nextInt(4); i >= 0; i--) {
        text.writeBytes("x".repeat(random.nextInt(70)).getBytes(UTF_8));
        text.writeBytes(
            Character.toString(random.nextInt(1 << random.nextInt(21))).getBytes(UTF_8));
      }
      int start = random.nextInt(text.size());
      assertSameAsJdk(text.toByteArray(), start, random.nextInt(text.size() - start + 1));
    }
  }
}
