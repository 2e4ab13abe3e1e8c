package io.respcodec.nio.rdb;

/**
 * Reads a listpack: four bytes of size, two of count, the elements, and 0xFF. Each element ends
 * with its own size, so that a server can walk backwards.
 *
 * <pre>
 * 0xxxxxxx               0 to 127          110xxxxx xxxxxxxx    13 bits, signed
 * 10LLLLLL               a short string    1110LLLL LLLLLLLL    a longer one
 * 0xF0, 4 bytes          any string        0xF1 to 0xF4         2, 3, 4 or 8 bytes, signed
 * </pre>
 */
final class Listpack extends PackedList {
  Listpack() {
    super("listpack");
  }

  @Override
  void header() throws RdbException {
    requireOwnSize();
    readCount();
  }

  @Override
  void element(Slice into) throws RdbException {
    int from = at;
    int first = unsignedByte();
    if (first < 0x80) {
      number(into, first);
    } else if (first < 0xC0) {
      text(into, first & 0x3F);
    } else if (first < 0xE0) {
      number(into, (first << 8 | unsignedByte()) << 19 >> 19);
    } else if (first < 0xF0) {
      text(into, (first & 0x0F) << 8 | unsignedByte());
    } else if (first == 0xF0) {
      text(into, unsigned(4));
    } else if (first <= 0xF4) {
      integer(into, first == 0xF4 ? 8 : first - 0xEF);
    } else {
      throw damage("has an element that starts with byte " + RdbInput.hex(first));
    }
    backwardSize(at - from);
  }

  /**
   * The size is stored seven bits to a byte, highest first. Every byte but the first has its top
   * bit set.
   */
  private void backwardSize(int size) throws RdbException {
    int groups = (Integer.SIZE + 6 - Integer.numberOfLeadingZeros(size)) / 7;
    int first = unsignedByte();
    // For the sizes 16383, 2097151 and 268435455, some servers use one more byte than is needed.
    if (first == 0 && groups > 1 && size == (1 << (7 * groups)) - 1) {
      groups++;
    }
    long stored = first < 0x80 ? first : -1;
    for (int i = 1; i < groups; i++) {
      int next = unsignedByte();
      stored = next < 0x80 ? -1 : stored << 7 | (next & 0x7F);
    }
    if (stored != size) {
      throw damage("has an element whose two lengths differ");
    }
  }
}
