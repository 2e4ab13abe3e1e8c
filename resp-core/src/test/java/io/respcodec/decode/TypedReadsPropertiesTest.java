package io.respcodec.decode;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.testing.Buffers;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;

/** Holds the typed reads to {@link RespParser} and its accessors, however the input is split. */
class TypedReadsPropertiesTest {
  private static final int SEEDS = 400;
  private static final String TOO_FAR = "the mapper read past the end of its reply";

  @Test
  void readsWithoutAMapperMatchAtEverySplitAndAfterATimeoutThere() throws IOException {
    check(false, TypedReadsPropertiesTest::readFreely);
  }

  @Test
  void mappersOnABlockingSourceMatchThoughTheyStopEarlyThrowAndReadTooFar() throws IOException {
    check(true, TypedReadsPropertiesTest::mapFromStream);
  }

  @Test
  void mappersOnBuffersMatchThoughTheyStopEarlyThrowAndReadTooFar() throws IOException {
    check(true, TypedReadsPropertiesTest::mapFromBuffers);
  }

  private static void check(boolean mappers, Transport transport) throws IOException {
    for (int seed = 0; seed < SEEDS; seed++) {
      var replies = new Replies(seed);
      List<String> expected =
          frames(
              replies, position -> Integer.MAX_VALUE, (r, unused, log) -> parse(r, mappers, log));
      for (int split = 0; split < replies.wire.length; split++) {
        int at = split;
        assertThat(frames(replies, position -> position < at ? at : Integer.MAX_VALUE, transport))
            .as("seed %d, split %d", seed, split)
            .isEqualTo(expected);
      }
      assertThat(frames(replies, position -> position + 1, transport))
          .as("seed %d", seed)
          .isEqualTo(expected);
    }
  }

  /** Logs each whole reply with the offset after it, and then any fault in the input. */
  private static List<String> frames(Replies replies, IntUnaryOperator readEnd, Transport transport)
      throws IOException {
    List<String> frames = new ArrayList<>();
    try {
      transport.read(replies, readEnd, frames);
    } catch (RespProtocolException e) {
      frames.add(e.toString());
    } catch (EOFException expected) {
      // The input ended between replies.
    }
    return frames;
  }

  private static void parse(Replies replies, boolean mappers, List<String> frames)
      throws IOException {
    var parser = new RespParser(replies.limits).version(replies.version);
    ByteBuffer buffer = ByteBuffer.wrap(replies.wire);
    while (parser.parse(buffer) instanceof RespValue value) {
      SeededReads reads = reads(replies, frames, mappers);
      try {
        reads.convert(value, "");
        reads.log.add(mappers ? TOO_FAR : "");
      } catch (SeededReads.Stop e) {
        reads.log.add("stopped");
      }
      frames.add(reads.log + " to " + parser.offset());
    }
    parser.endOfInput();
  }

  private static void readFreely(Replies replies, IntUnaryOperator readEnd, List<String> frames)
      throws IOException {
    ReplySource input = replies.open(readEnd, true);
    while (true) {
      SeededReads reads = reads(replies, frames, false);
      reads.read(input.reader());
      reads.log.add("");
      frames.add(reads.log + " to " + input.parser().offset());
    }
  }

  private static void mapFromStream(Replies replies, IntUnaryOperator readEnd, List<String> frames)
      throws IOException {
    ReplySource input = replies.open(readEnd, false);
    while (true) {
      if ((replies.seed + frames.size()) % 3 == 0) {
        input.reader().peek();
      }
      frames.add(map(replies, frames, input::read) + " to " + input.parser().offset());
    }
  }

  private static void mapFromBuffers(Replies replies, IntUnaryOperator readEnd, List<String> frames)
      throws IOException {
    var parser = new ReplyParser(replies.limits).version(replies.version);
    Buffers kind = List.of(Buffers.values()).get(replies.seed % Buffers.values().length);
    for (int at = 0; at < replies.wire.length; ) {
      int end = Math.min(readEnd.applyAsInt(at), replies.wire.length);
      ByteBuffer buffer = kind.of(Arrays.copyOfRange(replies.wire, at, end));
      while (parser.parse(buffer)) {
        frames.add(map(replies, frames, parser::read) + " to " + parser.offset());
      }
      at = end;
    }
    parser.endOfInput();
  }

  /** Runs a mapper that returns or throws before the reply's end, or else reads past it. */
  private static List<String> map(Replies replies, List<String> frames, Runner runner)
      throws IOException {
    SeededReads reads = reads(replies, frames, true);
    try {
      reads.log.add(runner.read(reply -> readTooFar(reads, reply, replies.seed % 2 == 0)));
    } catch (SeededReads.Stop e) {
      reads.log.add("stopped");
    } catch (IllegalStateException e) {
      reads.log.add(e.getMessage());
    }
    return reads.log;
  }

  private static String readTooFar(SeededReads reads, RespReader reply, boolean throwsOnStop)
      throws IOException {
    try {
      reads.read(reply);
    } catch (SeededReads.Stop e) {
      if (throwsOnStop) {
        throw e;
      }
      return "stopped";
    }
    return "took " + reply.nextValue();
  }

  private static SeededReads reads(Replies replies, List<String> frames, boolean mapper) {
    return new SeededReads(8L * replies.seed + frames.size(), mapper);
  }

  private interface Transport {
    void read(Replies replies, IntUnaryOperator readEnd, List<String> frames) throws IOException;
  }

  private interface Runner {
    String read(ReplyMapper<String> mapper) throws IOException;
  }
}
