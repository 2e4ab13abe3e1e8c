package io.respcodec.nio.rdb;

/** A cursor over the elements of a container that is stored as one string. */
abstract class PackedList {
  static final int END = 0xFF;

  private final String format;

  /** Where the container's string starts in the file. Its own bytes may be compressed there. */
  private long fileOffset;

  byte[] bytes = {};
  int start;
  int at;
  int end;

  /** The number of elements still to come. It is negative if the header does not say. */
  long left;

  /** Whether the last element is stored as an integer, and its value. */
  boolean isNumber;

  long number;

  PackedList(String format) {
    this.format = format;
  }

  final void open(Slice container, long offset) throws RdbException {
    fileOffset = offset;
    bytes = container.array;
    start = container.offset;
    end = start + container.length;
    at = start;
    header();
  }

  /**
   * Becomes a second cursor over the container of {@code other}, at an element that it has read.
   */
  final PackedList follow(PackedList other, int index) {
    bytes = other.bytes;
    end = other.end;
    at = index;
    left = -1;
    return this;
  }

  /** Reads and checks the header. */
  abstract void header() throws RdbException;

  /** Reads the element at {@link #at}. */
  abstract void element(Slice into) throws RdbException;

  /** Returns whether there is another element, and checks the container's end if there is none. */
  boolean hasNext() throws RdbException {
    need(1);
    boolean more = (bytes[at] & 0xFF) != END;
    if (more ? left == 0 : left > 0) {
      throw damage("does not have as many elements as it declares");
    }
    if (!more && at + 1 != end) {
      throw damage("goes on after its terminator");
    }
    return more;
  }

  /** Reads the next element, and throws if there is none. */
  final void next(Slice into) throws RdbException {
    if (!hasNext()) {
      throw damage("ends in the middle of an entry");
    }
    left--;
    isNumber = false;
    element(into);
  }

  final long nextNumber(Slice scratch) throws RdbException {
    next(scratch);
    if (!isNumber) {
      throw damage("has text where a number belongs");
    }
    return number;
  }

  final int unsignedByte() throws RdbException {
    need(1);
    return bytes[at++] & 0xFF;
  }

  final long unsigned(int width) throws RdbException {
    need(width);
    at += width;
    return LittleEndian.unsigned(bytes, at - width, width);
  }

  final void integer(Slice into, int width) throws RdbException {
    need(width);
    at += width;
    number(into, LittleEndian.signed(bytes, at - width, width));
  }

  final void number(Slice into, long value) {
    isNumber = true;
    number = value;
    into.number(value);
  }

  final void text(Slice into, long length) throws RdbException {
    need(length);
    into.view(bytes, at, (int) length);
    at += (int) length;
  }

  final void need(long count) throws RdbException {
    if (count > end - at) {
      throw damage("reaches outside itself");
    }
  }

  /** Reads the four bytes that give the container's size. */
  final void requireOwnSize() throws RdbException {
    if (unsigned(4) != end - start) {
      throw damage("does not have the size that it declares");
    }
  }

  /** Reads a count of two bytes, whose highest value stands for an unknown one. */
  final void readCount() throws RdbException {
    long count = unsigned(2);
    left = count == 0xFFFF ? -1 : count;
  }

  final RdbException damage(String predicate) {
    return RdbException.damage(fileOffset, "this " + format + " " + predicate);
  }
}
