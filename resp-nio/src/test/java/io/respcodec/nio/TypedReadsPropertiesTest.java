package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.testing.RandomReplies;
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

  private static final List<RespType> AGGREGATES =
      List.of(RespType.ARRAY, RespType.MAP, RespType.SET, RespType.PUSH);

  @Test
  void theyMatchAtEverySplitAndAfterATimeoutThere() {
    for (int seed = 0; seed < 300; seed++) {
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

  @Test
  void mappersThatStopEarlyThrowOrReadTooFarShiftNoReplyAtAnySplit() {
    for (int seed = 0; seed < 300; seed++) {
      var trial = new Trial(seed);
      List<String> expected =
          trial.frames(trial.open(position -> Integer.MAX_VALUE, false), Trial::firstLeaves);
      for (int split = 0; split < trial.wire.length; split++) {
        int at = split;
        RespInput input = trial.open(position -> position < at ? at : Integer.MAX_VALUE, false);
        assertThat(trial.frames(input, Trial::mapFirstLeaves))
            .as("seed %d, split %d", seed, split)
            .isEqualTo(expected);
      }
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

    List<String> expected() {
      return frames(
          open(position -> Integer.MAX_VALUE, true),
          (input, random, log) -> convert(retry(input::nextValue), random, log));
    }

    List<String> actual(IntUnaryOperator readEnd) {
      return frames(open(readEnd, true), Trial::read);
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

    private static void firstLeaves(RespInput input, Random random, List<String> log)
        throws IOException {
      addLeaves(input.nextValue(), log);
      log.subList(Math.min(random.nextInt(6), log.size()), log.size()).clear();
    }

    private static void addLeaves(RespValue value, List<String> log) {
      if (AGGREGATES.contains(value.withoutAttributes().type())) {
        value.asList().forEach(element -> addLeaves(element, log));
      } else {
        log.add(value.toString());
      }
    }

    /** The mapper reads on until it has its leaves, and then returns or throws. */
    private static void mapFirstLeaves(RespInput input, Random random, List<String> log)
        throws IOException {
      int wanted = random.nextInt(6);
      try {
        input.read(
            reply -> {
              while (log.size() < wanted) {
                if (AGGREGATES.contains(reply.peek())) {
                  reply.nextCount();
                } else {
                  log.add(reply.nextValue().toString());
                }
              }
              if (wanted % 2 == 0) {
                throw new ArithmeticException();
              }
              return log;
            });
      } catch (ArithmeticException e) {
        assertThat(log).hasSize(wanted);
      } catch (IllegalStateException e) {
        assertThat(e).hasMessageContaining("past the end");
      }
    }

    private static void convert(RespValue value, Random random, List<String> log)
        throws IOException {
      if (random.nextBoolean()) {
        log.add(value.withoutAttributes().type().name());
      }
      boolean isNull = value.isNull();
      switch (random.nextInt(12)) {
        case 0 -> log(() -> isNull ? null : value.asString(), log);
        case 1 -> log(() -> isNull ? null : value.asBytes(), log);
        case 2 -> log(value::asLong, log);
        case 3 -> log(value::asDouble, log);
        case 4 -> log(() -> isNull ? null : value.asStringList(), log);
        case 5 -> log(() -> isNull ? null : value.asBytesList(), log);
        case 6 -> log(() -> value, log);
        case 7 -> log(value::asBoolean, log);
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
      switch (random.nextInt(12)) {
        case 0 -> log(input::nextString, log);
        case 1 -> log(input::nextBytes, log);
        case 2 -> log(input::nextLong, log);
        case 3 -> log(input::nextDouble, log);
        case 4 -> log(input::nextStringList, log);
        case 5 -> log(input::nextBytesList, log);
        case 6 -> log(input::nextValue, log);
        case 7 -> log(input::nextBoolean, log);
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

    /** Opens a stream that may time out before every read. */
    private RespInput open(IntUnaryOperator readEnd, boolean timeouts) {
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

  private interface Read<T> {
    T get() throws IOException;
  }

  private interface FrameReader {
    void read(RespInput input, Random random, List<String> log) throws IOException;
  }
}
