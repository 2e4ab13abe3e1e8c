package io.respcodec.nio.rdb;

/**
 * Reads a zipmap: a byte that counts pairs, the pairs, and 0xFF. A pair is a length and a field;
 * then a length, a count of spare bytes, the value and those bytes.
 */
final class Zipmap extends PackedList {
  private static final int LONG = 0xFE;

  private boolean atValue;

  Zipmap() {
    super("zipmap");
  }

  @Override
  void header() throws RdbException {
    int pairs = unsignedByte();
    left = pairs == LONG ? -1 : 2L * pairs;
    atValue = false;
    if (!hasNext()) {
      throw damage("is empty");
    }
  }

  @Override
  void element(Slice into) throws RdbException {
    int first = unsignedByte();
    long length = first < LONG ? first : unsigned(4);
    int spare = atValue ? unsignedByte() : 0;
    text(into, length);
    need(spare);
    at += spare;
    atValue = !atValue;
  }
}
