package io.respcodec.nio.rdb;

/** Reads an intset: four bytes of width, four of count, and signed integers in ascending order. */
final class Intset extends PackedList {
  private int width;

  Intset() {
    super("intset");
  }

  @Override
  void header() throws RdbException {
    width = (int) unsigned(4);
    left = unsigned(4);
    if ((width != 2 && width != 4 && width != 8) || left * width != end - at) {
      throw damage("does not have the size that it declares");
    }
    if (left == 0) {
      throw damage("is empty");
    }
  }

  @Override
  boolean hasNext() {
    return left > 0;
  }

  @Override
  void element(Slice into) throws RdbException {
    boolean isFirst = at == start + 8;
    long previous = number;
    integer(into, width);
    if (!isFirst && number <= previous) {
      throw damage("has " + number + " twice or out of order").because(FaultReason.DUPLICATE);
    }
  }
}
