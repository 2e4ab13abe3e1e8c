package io.respcodec.fuzz;

import io.respcodec.RespLimits;
import io.respcodec.testing.Buffers;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** What the targets share. Their choices are seeded by the input, so a finding always replays. */
final class Fuzzing {
  private Fuzzing() {}

  static Random random(byte[] input) {
    return new Random(Arrays.hashCode(input));
  }

  static List<ByteBuffer> whole(byte[] input) {
    return List.of(ByteBuffer.wrap(input));
  }

  /** Cuts the input at random, into heap buffers of several kinds; sometimes into single bytes. */
  static List<ByteBuffer> cut(byte[] input, Random random) {
    Buffers kind =
        List.of(Buffers.HEAP_LITTLE_ENDIAN, Buffers.READ_ONLY, Buffers.SLICED, Buffers.WINDOW)
            .get(random.nextInt(4));
    int longest = 1 << random.nextInt(8);
    List<ByteBuffer> pieces = new ArrayList<>();
    for (int at = 0; at < input.length; ) {
      int end = Math.min(input.length, at + 1 + random.nextInt(longest));
      pieces.add(kind.of(Arrays.copyOfRange(input, at, end)));
      at = end;
    }
    return pieces;
  }

  /** Returns the default limits, or ones that a short input can reach. */
  static RespLimits.Builder limits(Random random) {
    RespLimits.Builder limits = RespLimits.builder();
    return random.nextBoolean()
        ? limits
        : limits
            .maxBulkLength(1 + random.nextInt(200))
            .maxLineLength(1 + random.nextInt(50))
            .maxInlineLength(1 + random.nextInt(50))
            .maxDepth(1 + random.nextInt(20))
            .maxElements(1 + random.nextInt(20));
  }

  static void requireEqual(Object expected, Object actual) {
    if (!expected.equals(actual)) {
      throw new AssertionError("expected " + expected + " but was " + actual);
    }
  }
}
