package io.respcodec.encode;

import io.respcodec.RespBulkString;
import io.respcodec.RespBytes;
import io.respcodec.RespError;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespSequence;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.internal.Digits;
import io.respcodec.internal.TreeWalk;
import io.respcodec.internal.Words;
import java.nio.ByteBuffer;

/**
 * The encoder's fast path: writes strings, errors, integers, nulls and shallow aggregates of them
 * straight into a buffer. It keeps its place in arguments and on the call stack, so it allocates
 * nothing. It leaves a value with anything else in it to {@link WireFormat}.
 */
final class BufferEncoder {
  static final int NO_MATCH = -1;

  private static final int MAX_DEPTH = 32;

  private BufferEncoder() {}

  /** Returns how many bytes {@link #write} takes for {@code value}, or {@link #NO_MATCH}. */
  static long length(RespValue value, boolean resp3, int depth) {
    if (value instanceof RespBulkString string) {
      return WireFormat.blobLength(string.length());
    }
    if (value instanceof RespInteger integer) {
      return WireFormat.numberLength(integer.value());
    }
    if (value instanceof RespNull) {
      return resp3 ? 3 : 5;
    }
    if (value instanceof RespSimpleString || value instanceof RespError) {
      return ((RespBytes) value).length() + 3L;
    }
    return (value instanceof RespSequence || value instanceof RespMap) && depth < MAX_DEPTH
        ? aggregateLength(value, resp3, depth)
        : NO_MATCH;
  }

  private static long aggregateLength(RespValue value, boolean resp3, int depth) {
    int children = TreeWalk.childCount(value);
    long length = WireFormat.numberLength(count(value, children, resp3));
    for (int i = 0; i < children; i++) {
      RespValue element = TreeWalk.child(value, i);
      // Here and below, the usual child is taken in the loop, as the JIT inlines no recursion.
      long child =
          element instanceof RespBulkString string
              ? WireFormat.blobLength(string.length())
              : length(element, resp3, depth + 1);
      if (child == NO_MATCH) {
        return NO_MATCH;
      }
      length += child;
    }
    return length;
  }

  /** Writes a value that {@link #length} took and that fits, and returns the index after it. */
  static int write(RespValue value, boolean resp3, ByteBuffer buffer, int at) {
    if (value instanceof RespBulkString string) {
      return bulk(string, buffer, at);
    }
    if (value instanceof RespInteger integer) {
      return number(':', integer.value(), buffer, at);
    }
    if (value instanceof RespNull kind) {
      if (resp3) {
        return crlf(buffer.put(at, (byte) '_'), at + 1);
      }
      Words.putInt(buffer.put(at, (byte) (kind == RespNull.ARRAY ? '*' : '$')), at + 1, 0x0A0D312D);
      return at + 5;
    }
    if (value instanceof RespBytes line) {
      buffer.put(at, (byte) (line instanceof RespError ? '-' : '+'));
      for (int i = 0; i < line.length(); i++) {
        buffer.put(at + 1 + i, line.byteAt(i));
      }
      return crlf(buffer, at + 1 + line.length());
    }
    return aggregate(value, resp3, buffer, at);
  }

  private static int aggregate(RespValue value, boolean resp3, ByteBuffer buffer, int start) {
    int children = TreeWalk.childCount(value);
    char type = resp3 ? WireFormat.typeByte(value.type()) : '*';
    int at = number(type, count(value, children, resp3), buffer, start);
    for (int i = 0; i < children; i++) {
      RespValue element = TreeWalk.child(value, i);
      at =
          element instanceof RespBulkString string
              ? bulk(string, buffer, at)
              : write(element, resp3, buffer, at);
    }
    return at;
  }

  private static int count(RespValue aggregate, int children, boolean resp3) {
    return resp3 && aggregate instanceof RespMap ? children / 2 : children;
  }

  private static int number(char type, long number, ByteBuffer buffer, int at) {
    if (number >= 0 && number < Output.SHORT_HEADERS.length) {
      // Two stores that overlap make  $ 7 \r \n  or  $ 4 2 \r \n  with no branch, and no more.
      long header = Output.SHORT_HEADERS[(int) number] | type;
      int extra = (9 - (int) number) >>> 31;
      Words.putInt(buffer, at, (int) header);
      Words.putInt(buffer, at + extra, (int) (header >>> (8 * extra)));
      return at + 4 + extra;
    }
    return crlf(buffer, Digits.write(number, buffer.put(at, (byte) type), at + 1));
  }

  private static int bulk(RespBulkString string, ByteBuffer buffer, int at) {
    int start = number('$', string.length(), buffer, at);
    return crlf(buffer.put(start, string.unwrap()), start + string.length());
  }

  private static int crlf(ByteBuffer buffer, int at) {
    Words.putCrlf(buffer, at);
    return at + 2;
  }
}
