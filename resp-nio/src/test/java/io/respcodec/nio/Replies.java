package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;

import io.respcodec.RespLimits;
import io.respcodec.RespVersion;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.Random;
import java.util.function.IntUnaryOperator;

/** A few seeded replies, which are sometimes damaged or over a limit. */
final class Replies {
  @SuppressWarnings("StaticAssignmentOfThrowable") // A new stack trace for each read is slow.
  private static final SocketTimeoutException TIMEOUT = new SocketTimeoutException();

  private static final List<String> SCALARS =
      List.of(
          "+OK/",
          "+QUEUED/",
          "+/",
          "+12/",
          "+a long status/",
          ":1/",
          "#f/",
          "-ERR no/",
          "!6/ERR no/",
          ":0/",
          ":-7/",
          ":+5/",
          ":9876543/",
          ":12345678/",
          ":-9223372036854775808/",
          "$0//",
          "$2/42/",
          "$3/1.5/",
          "$3/inf/",
          "$4/1e10/",
          "$4/1/2/",
          "$03/abc/",
          "$4/\303\251\377a/",
          "$-1/",
          "*-1/",
          "_/",
          "#t/",
          ",1.25/",
          ",-inf/",
          ",17/",
          ",0.30000000000000004/",
          "(123456789012345678901/",
          "=7/txt:abc/",
          "$?/;2/12/;1/3/;0/",
          "$120/" + "x".repeat(120) + "/");

  final int seed;
  final byte[] wire;
  final RespLimits limits;
  final RespVersion version;

  Replies(int seed) {
    this.seed = seed;
    var random = new Random(seed);
    String text = value(random, 0) + value(random, 0) + value(random, 0);
    byte[] bytes = latin1(text.replace("/", "\r\n"));
    if (random.nextInt(5) == 0) {
      bytes[random.nextInt(bytes.length)] = (byte) "\r\n$*-1x".charAt(random.nextInt(7));
    }
    wire = bytes;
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

  private static String value(Random random, int depth) {
    int count = random.nextInt(4);
    return switch (depth > 2 ? -1 : random.nextInt(depth == 0 ? 9 : 20)) {
      case 0, 1, 2 ->
          "*~>".charAt(random.nextInt(3)) + (count + "/") + values(random, count, depth);
      case 3 -> "%" + count + "/" + values(random, 2 * count, depth);
      case 4 -> "*?/" + values(random, count, depth) + "./";
      case 5 -> "|" + count / 2 + "/" + values(random, count / 2 * 2 + 1, depth);
      default -> SCALARS.get(random.nextInt(SCALARS.size()));
    };
  }

  private static String values(Random random, int count, int depth) {
    var values = new StringBuilder();
    for (int i = 0; i < count; i++) {
      values.append(value(random, depth + 1));
    }
    return values.toString();
  }

  /** Opens a stream whose reads end where {@code readEnd} says. It may time out before each. */
  RespInput open(IntUnaryOperator readEnd, boolean timeouts) {
    RespInput input =
        RespInput.of(
            new InputStream() {
              private int position;
              private boolean timedOut;

              @Override
              public int read(byte[] target, int offset, int length) throws IOException {
                timedOut = timeouts && !timedOut;
                if (timedOut) {
                  throw TIMEOUT;
                }
                int count = Math.min(readEnd.applyAsInt(position), wire.length) - position;
                System.arraycopy(wire, position, target, offset, count);
                position += count;
                return count == 0 ? -1 : count;
              }

              @Override
              public int read() {
                throw new UnsupportedOperationException();
              }
            });
    input.valueParser().limits(limits).version(version);
    return input;
  }
}
