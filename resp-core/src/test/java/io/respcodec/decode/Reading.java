package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;

import io.respcodec.Incomplete;
import io.respcodec.ParseResult;
import io.respcodec.RespLimits;
import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.testing.Buffers;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntSupplier;

/** One way to read replies, so that a suite runs over every reader. */
enum Reading {
  PARSER,
  TOKENIZER,
  /** Finds each reply's end first, and then maps it to a tree. */
  MAPPING,
  /** Passes over values, so only their offsets are known. */
  SKIPPING;

  /**
   * What came of an input.
   *
   * @param ends the offset after each value
   * @param failure the kind and message of the error; empty without one
   */
  record Outcome(List<RespValue> values, List<Long> ends, String failure) {}

  Outcome read(String wire, RespLimits limits, int readSize) {
    return read(cut(latin1(wire), () -> readSize), Buffers.HEAP, limits, RespVersion.RESP3);
  }

  Outcome read(List<byte[]> pieces, Buffers kind, RespLimits limits, RespVersion version) {
    var parser = new RespParser(limits).version(version);
    var tokens = new RespTokenizer(limits).version(version);
    var replies = new ReplyParser(limits).version(version);
    var builder = new TokenValues(tokens);
    List<RespValue> values = new ArrayList<>();
    List<Long> ends = new ArrayList<>();
    long before = 0;
    try {
      for (byte[] piece : pieces) {
        ByteBuffer buffer = kind.of(piece);
        int start = buffer.position();
        ByteOrder order = buffer.order();
        while (true) {
          ParseResult result =
              switch (this) {
                case PARSER -> parser.parse(buffer);
                case TOKENIZER -> builder.read(buffer);
                case MAPPING -> replies.parse(buffer) ? value(replies) : Incomplete.INSTANCE;
                case SKIPPING -> tokens.skip(buffer) ? RespNull.NULL : Incomplete.INSTANCE;
              };
          if (!(result instanceof RespValue value)) {
            break;
          }
          values.add(value);
          ends.add(before + buffer.position() - start);
          check(
              parser.offset() + tokens.offset() + replies.offset() == ends.get(ends.size() - 1),
              "offset() follows the value");
        }
        check(
            buffer.position() == start + piece.length && buffer.limit() == buffer.position(),
            "all input is consumed");
        check(buffer.order().equals(order), "the byte order stays");
        if (!buffer.isReadOnly()) {
          buffer.put(start, new byte[piece.length]); // As a refill does.
        }
        before += piece.length;
      }
      parser.endOfInput();
      tokens.endOfInput();
      replies.endOfInput();
      return new Outcome(values, ends, "");
    } catch (RespProtocolException e) {
      return new Outcome(values, ends, e.kind() + ": " + e.getMessage());
    }
  }

  private static RespValue value(ReplyParser replies) {
    try {
      return replies.read(RespReader::nextValue);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static List<byte[]> cut(byte[] bytes, IntSupplier sizes) {
    List<byte[]> pieces = new ArrayList<>();
    for (int at = 0; at < bytes.length; ) {
      int size = Math.min(sizes.getAsInt(), bytes.length - at);
      pieces.add(Arrays.copyOfRange(bytes, at, at + size));
      at += size;
    }
    return pieces;
  }

  private static void check(boolean holds, String contract) {
    if (!holds) {
      throw new AssertionError("broken contract: " + contract);
    }
  }
}
