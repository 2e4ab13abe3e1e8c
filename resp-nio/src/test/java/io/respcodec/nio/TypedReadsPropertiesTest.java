package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;

/** Holds the typed reads to {@code nextValue()} and its accessors, however the input is split. */
class TypedReadsPropertiesTest {
  @SuppressWarnings("StaticAssignmentOfThrowable") // A new stack trace for each read is slow.
  private static final SocketTimeoutException TIMEOUT = new SocketTimeoutException();

  private static final List<String> SCALARS =
      List.of(
          "+OK/",
          "+QUEUED/",
          "+/",
          "+12/",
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

  @Test
  void theyMatchAtEverySplitAndAfterATimeoutThere() {
    for (int seed = 0; seed < 600; seed++) {
      var trial = new Trial(seed);
      List<String> expected = trial.expected();
      for (int split = 0; split < trial.wire.length; split++) {
        int at = split;
        assertThat(trial.actual(position -> position < at ? at : Integer.MAX_VALUE))
            .as("seed %d, split %d", seed, split)
            .isEqualTo(expected);
      }
      assertThat(trial.actual(position -> position + 1)).as("seed %d", seed).isEqualTo(expected);
    }
  }

  /** A few replies, sometimes damaged or over a limit, and a seeded way to read each value. */
  private static final class Trial {
    final byte[] wire;
    private final int seed;
    private final RespLimits limits;
    private final RespVersion version;

    Trial(int seed) {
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

    List<String> expected() {
      return frames(
          open(position -> Integer.MAX_VALUE),
          (input, random, log) -> convert(retry(input::nextValue), random, log));
    }

    List<String> actual(IntUnaryOperator readEnd) {
      return frames(open(readEnd), Trial::read);
    }

    /** Logs each whole frame with the offset after it, and then how the input ended. */
    private List<String> frames(RespInput input, FrameReader reader) {
      var random = new Random(~seed);
      List<String> frames = new ArrayList<>();
      try {
        while (true) {
          List<String> log = new ArrayList<>();
          reader.read(input, random, log);
          frames.add(log + " to " + input.valueParser().offset());
        }
      } catch (RespProtocolException | EOFException e) {
        frames.add(e.toString());
        return frames;
      } catch (IOException e) {
        throw new AssertionError(e);
      }
    }

    private static void convert(RespValue value, Random random, List<String> log)
        throws IOException {
      if (random.nextBoolean()) {
        log.add(value.withoutAttributes().type().name());
      }
      boolean isNull = value.isNull();
      switch (random.nextInt(10)) {
        case 0 -> log(() -> isNull ? null : value.asString(), log);
        case 1 -> log(() -> isNull ? null : value.asBytes(), log);
        case 2 -> log(value::asLong, log);
        case 3 -> log(value::asDouble, log);
        case 4 -> log(() -> isNull ? null : value.asStringList(), log);
        case 5 -> log(() -> isNull ? null : value.asBytesList(), log);
        case 6 -> log(() -> value, log);
        default -> {
          if (log(() -> isNull ? -1 : value.asList().size(), log) instanceof Integer count) {
            for (int i = 0; i < count; i++) {
              convert(value.asList().get(i), random, log);
            }
          }
        }
      }
    }

    private static void read(RespInput input, Random random, List<String> log) throws IOException {
      if (random.nextBoolean()) {
        log.add(retry(input::peek).name());
      }
      switch (random.nextInt(10)) {
        case 0 -> log(input::nextString, log);
        case 1 -> log(input::nextBytes, log);
        case 2 -> log(input::nextLong, log);
        case 3 -> log(input::nextDouble, log);
        case 4 -> log(input::nextStringList, log);
        case 5 -> log(input::nextBytesList, log);
        case 6 -> log(input::nextValue, log);
        default -> {
          if (log(input::nextCount, log) instanceof Integer count) {
            for (int i = 0; i < count; i++) {
              read(input, random, log);
            }
          }
        }
      }
    }

    private static Object log(Read<?> read, List<String> log) throws IOException {
      Object result;
      try {
        result = retry(read);
      } catch (IllegalStateException mismatch) {
        result = mismatch;
      }
      log.add(text(result));
      return result;
    }

    private static String text(Object result) {
      if (result instanceof List<?> list) {
        return list.stream().map(Trial::text).toList().toString();
      }
      return result instanceof byte[] bytes ? "bytes " + latin1(bytes) : String.valueOf(result);
    }

    private static <T> T retry(Read<T> read) throws IOException {
      while (true) {
        try {
          return read.get();
        } catch (SocketTimeoutException expected) {
          // The same call resumes.
        }
      }
    }

    /** Opens a stream that times out before every read. */
    private RespInput open(IntUnaryOperator readEnd) {
      RespInput input =
          RespInput.of(
              new InputStream() {
                private int position;
                private boolean timedOut;

                @Override
                public int read(byte[] target, int offset, int length) throws IOException {
                  timedOut = !timedOut;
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

  private interface Read<T> {
    T get() throws IOException;
  }

  private interface FrameReader {
    void read(RespInput input, Random random, List<String> log) throws IOException;
  }
}
