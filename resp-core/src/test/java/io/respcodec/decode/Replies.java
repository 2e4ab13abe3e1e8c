package io.respcodec.decode;

import io.respcodec.RespLimits;
import io.respcodec.RespVersion;
import io.respcodec.testing.RandomReplies;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import java.util.function.IntUnaryOperator;

/** A few seeded replies, which are sometimes damaged or over a limit. */
final class Replies {
  @SuppressWarnings("StaticAssignmentOfThrowable") // A new stack trace for each read is slow.
  private static final SocketTimeoutException TIMEOUT = new SocketTimeoutException();

  final int seed;
  final byte[] wire;
  final RespLimits limits;
  final RespVersion version;

  Replies(int seed) {
    this.seed = seed;
    var random = new Random(seed);
    wire = RandomReplies.of(random);
    RespLimits.Builder builder = RespLimits.builder();
    switch (random.nextInt(15)) {
      case 0 -> builder.maxBulkLength(1 + random.nextInt(4));
      case 1 -> builder.maxLineLength(1 + random.nextInt(6));
      case 2 -> builder.maxElements(1 + random.nextInt(4));
      case 3 -> builder.maxDepth(1 + random.nextInt(2));
      case 4 -> builder.maxFrameLength(1 + random.nextInt(40));
      default -> {}
    }
    limits = builder.build();
    version = random.nextInt(15) == 0 ? RespVersion.RESP2 : RespVersion.RESP3;
  }

  /** Opens a source whose reads end where {@code readEnd} says. It may time out before each. */
  ReplySource open(IntUnaryOperator readEnd, boolean timeouts) {
    ReplySource source =
        new ReplySource() {
          private boolean timedOut;

          @Override
          protected ByteBuffer lend() {
            return ByteBuffer.wrap(array, position, limit - position);
          }

          @Override
          protected int fill(int earlierFills) throws IOException {
            return extend(0) ? limit - position : -1;
          }

          /**
           * The bytes that have not arrived yet lie after the limit, where they must not be read.
           */
          @Override
          protected boolean extend(int size) throws IOException {
            timedOut = timeouts && !timedOut;
            if (timedOut) {
              throw TIMEOUT;
            }
            int before = limit;
            array = Arrays.copyOf(wire, wire.length + Long.BYTES);
            limit = Math.min(readEnd.applyAsInt(limit), wire.length);
            return limit > before;
          }
        };
    source.parser().limits(limits).version(version);
    return source;
  }
}
