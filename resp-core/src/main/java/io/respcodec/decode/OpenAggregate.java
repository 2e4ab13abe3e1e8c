package io.respcodec.decode;

import io.respcodec.RespArray;
import io.respcodec.RespAttributed;
import io.respcodec.RespMap;
import io.respcodec.RespPush;
import io.respcodec.RespSet;
import io.respcodec.RespValue;
import java.util.Arrays;

/** An aggregate whose elements are still arriving. */
final class OpenAggregate {
  // A count reserves 256 slots of at most 8 bytes on each of the first 16 levels: 32 KiB in all.
  // Beyond that, an array grows only as its elements arrive.
  static final int RESERVED_SLOTS = 256;
  static final int RESERVING_LEVELS = 16;

  private static final RespValue[] NO_ELEMENTS = {};

  final RespToken kind;

  /** How many values complete it; for a streamed one, more than it may ever have. */
  final int expected;

  RespValue[] elements;
  int size;

  OpenAggregate(RespToken kind, int expected, RespValue[] elements, int size) {
    this.kind = kind;
    this.expected = expected;
    this.elements = elements;
    this.size = size;
  }

  static OpenAggregate start(RespToken kind, long count) {
    int expected = count == Token.UNKNOWN ? Integer.MAX_VALUE : (int) TypeBytes.values(kind, count);
    return new OpenAggregate(kind, expected, NO_ELEMENTS, 0);
  }

  /** Makes room for at least one more element. */
  void makeRoom() {
    if (size == elements.length) {
      long wanted = Math.min(2L * size + 2, Integer.MAX_VALUE - 8);
      elements = Arrays.copyOf(elements, (int) Math.min(wanted, expected));
    }
  }

  void add(RespValue element) {
    makeRoom();
    elements[size++] = element;
  }

  boolean isFull() {
    return size == expected;
  }

  /** Returns whether these are attributes that lack only the value which they describe. */
  boolean awaitsAttributedValue() {
    return kind == RespToken.ATTRIBUTES && size == expected - 1;
  }

  RespValue build() {
    if (kind == RespToken.ATTRIBUTES) {
      return new RespAttributed(
          RespMap.wrap(Arrays.copyOf(elements, size - 1)), elements[size - 1]);
    }
    return build(kind, size == elements.length ? elements : Arrays.copyOf(elements, size));
  }

  static RespValue build(RespToken kind, RespValue[] elements) {
    if (kind == RespToken.ARRAY) {
      return RespArray.wrap(elements);
    }
    if (kind == RespToken.MAP) {
      return RespMap.wrap(elements);
    }
    return kind == RespToken.SET ? RespSet.wrap(elements) : RespPush.wrap(elements);
  }
}
