package io.respcodec.decode;

import io.respcodec.RespAttributed;
import io.respcodec.RespBulkString;
import io.respcodec.RespMap;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.internal.Digits;
import io.respcodec.internal.ShortStrings;
import io.respcodec.internal.StringRun;
import io.respcodec.internal.ValueAccess;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * An aggregate whose elements are still arriving. While all are short strings, it may collect them
 * as the bytes of a {@link StringRun}.
 */
final class OpenAggregate {
  // A count reserves 256 slots of at most 8 bytes on each of the first 16 levels: 32 KiB in all.
  // Beyond that, an array grows only as its elements arrive.
  static final int RESERVED_SLOTS = 256;
  static final int RESERVING_LEVELS = 16;

  /** A run stops growing here, so that a huge reply needs no huge array. */
  static final int MAX_RUN = 4 << 20;

  private static final ValueAccess VALUES = ValueAccess.get();
  private static final RespValue[] NO_ELEMENTS = {};
  private static final byte[] NO_BYTES = {};

  final RespToken kind;

  /** How many values complete it; for a streamed one, more than it may ever have. */
  final int expected;

  RespValue[] elements;
  int size;

  private boolean isRun;
  private byte[] run = NO_BYTES;
  private int runLength;

  OpenAggregate(RespToken kind, int expected, RespValue[] elements, int size) {
    this.kind = kind;
    this.expected = expected;
    this.elements = elements;
    this.size = size;
  }

  static OpenAggregate start(RespToken kind, long count) {
    int expected = count == Token.UNKNOWN ? Integer.MAX_VALUE : (int) TypeBytes.values(kind, count);
    var aggregate = new OpenAggregate(kind, expected, NO_ELEMENTS, 0);
    aggregate.isRun = count > 0 && kind != RespToken.ATTRIBUTES;
    return aggregate;
  }

  boolean takesRun() {
    return isRun && runLength < MAX_RUN;
  }

  /** Adds the {@code count} short strings between two indexes to the run. */
  void addRun(ByteBuffer buffer, int from, int to, int count) {
    growRun(to - from, count);
    buffer.get(from, run, runLength, to - from);
    runLength += to - from;
  }

  private void growRun(int bytes, int count) {
    size += count;
    if (run.length - runLength < bytes) {
      // It doubles, unless the strings that remain look set to need much less.
      int needed = runLength + bytes;
      long rest = (long) (expected - size) * (needed / size + 2);
      run = Arrays.copyOf(run, needed + (int) Math.min(rest, needed));
    }
  }

  /** Turns any run into elements, and makes room for at least one more. */
  void makeRoom() {
    if (isRun) {
      elements = StringRun.values(run, size);
      isRun = false;
      run = NO_BYTES;
    }
    if (size == elements.length) {
      long wanted = Math.min(2L * size + 2, Integer.MAX_VALUE - 8);
      elements = Arrays.copyOf(elements, (int) Math.min(wanted, expected));
    }
  }

  void add(RespValue element) {
    if (takesRun()
        && element instanceof RespBulkString string
        && string.length() <= ShortStrings.MAX_LENGTH) {
      int length = string.length();
      growRun(ShortStrings.headerSize(length) + length + 2, 1);
      run[runLength] = '$';
      endLine(Digits.write(length, run, runLength + 1));
      string.copyTo(0, run, runLength, length);
      endLine(runLength + length);
    } else {
      makeRoom();
      elements[size++] = element;
    }
  }

  private void endLine(int at) {
    run[at] = '\r';
    run[at + 1] = '\n';
    runLength = at + 2;
  }

  boolean isFull() {
    return size == expected;
  }

  RespValue build() {
    if (isRun) {
      return build(
          kind, new StringRun(runLength == run.length ? run : Arrays.copyOf(run, runLength), size));
    }
    if (kind == RespToken.ATTRIBUTES) {
      return new RespAttributed(
          RespMap.wrap(Arrays.copyOf(elements, size - 1)), elements[size - 1]);
    }
    return build(kind, size == elements.length ? elements : Arrays.copyOf(elements, size));
  }

  /** Returns an aggregate of a {@code RespValue[]} or a {@link StringRun}. */
  static RespValue build(RespToken kind, Object content) {
    return VALUES.aggregate(type(kind), content);
  }

  private static RespType type(RespToken kind) {
    if (kind == RespToken.ARRAY) {
      return RespType.ARRAY;
    }
    if (kind == RespToken.MAP) {
      return RespType.MAP;
    }
    return kind == RespToken.SET ? RespType.SET : RespType.PUSH;
  }
}
