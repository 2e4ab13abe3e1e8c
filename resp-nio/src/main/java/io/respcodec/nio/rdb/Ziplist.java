package io.respcodec.nio.rdb;

/**
 * Reads a ziplist: four bytes of size, four of the last element's offset, two of count, elements,
 * and 0xFF. Each element starts with the size of the one before.
 *
 * <pre>
 * 00LLLLLL             a short string     0xF1 to 0xFD                   0 to 12
 * 01LLLLLL LLLLLLLL    a longer one       0xFE, 0xC0, 0xF0, 0xD0, 0xE0   1, 2, 3, 4 or 8 bytes
 * 0x80, 4 bytes (big-endian)
 * </pre>
 */
final class Ziplist extends PackedList {
  private long declaredLast;
  private int last;

  Ziplist() {
    super("ziplist");
  }

  @Override
  void header() throws RdbException {
    requireOwnSize();
    declaredLast = unsigned(4);
    readCount();
    last = at;
  }

  @Override
  boolean hasNext() throws RdbException {
    boolean more = super.hasNext();
    if (!more && (last < at ? declaredLast != last - start : declaredLast > at - start)) {
      throw damage("does not end with the element that it points to");
    }
    return more;
  }

  @Override
  void element(Slice into) throws RdbException {
    int previous = at - last;
    last = at;
    int size = unsignedByte();
    if ((size < 0xFE ? size : unsigned(4)) != previous) {
      throw damage("has an element whose two lengths differ");
    }
    int first = unsignedByte();
    switch (first) {
      case 0xFE -> integer(into, 1);
      case 0xC0 -> integer(into, 2);
      case 0xF0 -> integer(into, 3);
      case 0xD0 -> integer(into, 4);
      case 0xE0 -> integer(into, 8);
      default -> other(first, into);
    }
  }

  private void other(int first, Slice into) throws RdbException {
    if (first < 0x40) {
      text(into, first);
    } else if (first < 0x80) {
      text(into, (first & 0x3F) << 8 | unsignedByte());
    } else if (first < 0xC0) {
      text(into, Long.reverseBytes(unsigned(4)) >>> 32);
    } else if (first >= 0xF1 && first <= 0xFD) {
      number(into, first - 0xF1);
    } else {
      throw damage("has an element that starts with byte " + RdbInput.hex(first));
    }
  }
}
