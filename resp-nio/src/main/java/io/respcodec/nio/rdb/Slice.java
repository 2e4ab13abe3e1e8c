package io.respcodec.nio.rdb;

import io.respcodec.RespBulkString;
import java.util.Arrays;

/** A reused view of one string. A listener that wants it after its call must copy it. */
public final class Slice {
  private static final int KEPT_ROOM = 1 << 20;
  private static final int LONGEST_NUMBER = 20;
  private static final byte[] NO_ROOM = {};

  private byte[] room = NO_ROOM;
  byte[] array = room;
  int offset;
  int length;
  long fullLength;

  /** The checksum of the bytes that are not held, by which long strings are told apart. */
  long restChecksum;

  public static Slice of(byte[] bytes) {
    var slice = new Slice();
    slice.view(bytes, 0, bytes.length);
    return slice;
  }

  public byte[] array() {
    return array;
  }

  public int offset() {
    return offset;
  }

  /** Returns how many bytes are held, which may be only the start. */
  public int length() {
    return length;
  }

  public long fullLength() {
    return fullLength;
  }

  /** Returns a copy of the bytes that are held. */
  public byte[] bytes() {
    return Arrays.copyOfRange(array, offset, offset + length);
  }

  /** Returns the start of the string in quotes, fit for a message. */
  @Override
  public String toString() {
    return RespBulkString.of(array, offset, length).toString();
  }

  @SuppressWarnings("ReferenceEquality") // Storing a reference costs a GC barrier.
  void view(byte[] bytes, int from, int count) {
    if (array != bytes) {
      array = bytes;
    }
    offset = from;
    length = count;
    fullLength = count;
    restChecksum = 0;
  }

  /** Becomes the decimal text of {@code value}. */
  void number(long value) {
    byte[] digits = room(LONGEST_NUMBER, LONGEST_NUMBER);
    int at = LONGEST_NUMBER;
    // Counting down from zero also reaches the lowest long.
    long rest = value < 0 ? value : -value;
    do {
      digits[--at] = (byte) ('0' - rest % 10);
      rest /= 10;
    } while (rest != 0);
    if (value < 0) {
      digits[--at] = '-';
    }
    view(digits, at, LONGEST_NUMBER - at);
  }

  /** Copies the bytes out of an array that is about to change. */
  @SuppressWarnings("ReferenceEquality")
  void detach() {
    if (array != room) {
      System.arraycopy(array, offset, room(length, length), 0, length);
      array = room;
      offset = 0;
    }
  }

  /** Returns its own array, grown to hold {@code needed} bytes but not past {@code max}. */
  byte[] room(int needed, long max) {
    if (needed > room.length) {
      room = Arrays.copyOf(room, (int) Math.min(Math.min(max, RdbInput.LARGEST), 2L * needed));
    }
    return room;
  }

  /** Frees the memory that an unusually long string needed. */
  void release() {
    if (room.length > KEPT_ROOM) {
      room = NO_ROOM;
    }
    view(room, 0, 0);
  }
}
