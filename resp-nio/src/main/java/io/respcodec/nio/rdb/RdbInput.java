package io.respcodec.nio.rdb;

import io.respcodec.nio.aof.AofException;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Reads the numbers and strings that an RDB file is made of. It allocates memory only for bytes
 * that it has read, never for a length that the file declares.
 */
public final class RdbInput {
  /** The longest array that a JVM allows, less room for a payload's type byte and trailer. */
  static final int LARGEST = Integer.MAX_VALUE - 64;

  /** The first byte of a string that is an integer of 1, 2 or 4 bytes, or is compressed. */
  private static final int INT8 = 0xC0;

  private static final int INT32 = 0xC2;
  private static final int LZF = 0xC3;
  private static final int NOT_HOLDING = -1;

  /** Supplies the bytes of a file. */
  public interface ByteSource {
    /** Reads at least one byte at {@code offset}, or returns -1 at the end. */
    int read(long offset, byte[] target, int at, int length) throws IOException;
  }

  /** Computes the checksum in place of this input, for example on another thread. */
  public interface ChecksumSource {
    /** Returns the checksum of the bytes before {@code offset}. An input asks only once. */
    long checksumUpTo(long offset) throws IOException;
  }

  /** Makes the input accept a snapshot whatever checksum it stores. */
  @SuppressWarnings("UnnecessaryLambda")
  public static final ChecksumSource UNCHECKED = offset -> 0;

  // These two slices are copied before the buffer is refilled. A refill may overwrite any other.
  final Slice name = new Slice();
  final Slice first = new Slice();

  private final ByteSource source;
  private final byte[] usual;

  /** The length of a source that can be read at any offset; -1 for one that is read in order. */
  private final long size;

  byte[] buffer;
  int position;
  private int limit;

  /** The offset of the buffer's index 0. */
  private long origin;

  /** The checksum of the bytes before the index {@link #summed}. */
  private long crc;

  private int summed;
  private @Nullable ChecksumSource checksums;

  /** The index from which consumed bytes stay in the buffer, and how many may stay. */
  private int heldFrom = NOT_HOLDING;

  private long maxHeldBytes;

  /** The start of the current record. A fault with no more exact place is reported here. */
  long recordStart;

  private RdbInput(ByteSource source, long size, byte[] buffer) {
    this.source = source;
    this.size = size;
    this.usual = buffer;
    this.buffer = buffer;
  }

  /**
   * Returns an input that reads in order. It computes the checksum if {@code checksums} is null.
   */
  public static RdbInput ofStream(ByteSource source, @Nullable ChecksumSource checksums) {
    var in = new RdbInput(source, -1, new byte[64 << 10]);
    in.checksums = checksums;
    return in;
  }

  /** Returns an input that seeks, so that trying an offset is cheap. It computes no checksum. */
  public static RdbInput ofFile(ByteSource source, long size) {
    return new RdbInput(source, size, new byte[512]);
  }

  /** Reads a range in place. */
  static RdbInput of(byte[] bytes, int from, int to) {
    var in = new RdbInput((offset, target, at, length) -> -1, to - from, bytes);
    in.position = from;
    in.limit = to;
    in.origin = -from;
    return in;
  }

  boolean isStream() {
    return size < 0;
  }

  boolean hasChecksum() {
    return isStream() && !UNCHECKED.equals(checksums);
  }

  public long offset() {
    return origin + position;
  }

  /** Returns how many bytes the source has given that are not consumed. */
  public int unread() {
    return limit - position;
  }

  /** Moves to any offset of a file. */
  void seek(long offset) {
    if (offset < origin || offset > origin + limit) {
      detachSlices();
      origin = offset;
      limit = 0;
    }
    position = (int) (offset - origin);
  }

  /** Returns the checksum of the bytes consumed. */
  long checksum() throws IOException {
    if (checksums != null) {
      crc = checksums.checksumUpTo(offset());
      summed = position;
      checksums = null;
    }
    sum();
    return crc;
  }

  private void sum() {
    if (isStream() && checksums == null && position > summed) {
      crc = RdbChecksum.update(crc, buffer, summed, position - summed);
      summed = position;
    }
  }

  /** Returns some bytes from {@code offset} on, or none if the buffer has left them. */
  byte[] excerpt(long offset) {
    long at = offset - origin;
    return at < 0 || at > limit
        ? new byte[0]
        : Arrays.copyOfRange(buffer, (int) at, (int) Math.min(limit, at + 64));
  }

  /** Keeps the bytes from here on in the buffer. Consuming over {@code max} of them is a fault. */
  void hold(long max) {
    heldFrom = position;
    maxHeldBytes = Math.min(max, LARGEST);
  }

  void stopHolding() {
    heldFrom = NOT_HOLDING;
  }

  /** Goes back to where holding began. */
  void rewind() {
    position = heldFrom;
    heldFrom = NOT_HOLDING;
  }

  /** Returns the bytes consumed since holding began, with room before and after them. */
  byte[] takeHeld(int before, int after) throws RdbException {
    requireHeldFit();
    byte[] taken = new byte[before + position - heldFrom + after];
    System.arraycopy(buffer, heldFrom, taken, before, position - heldFrom);
    heldFrom = NOT_HOLDING;
    return taken;
  }

  private void requireHeldFit() throws RdbException {
    if (heldFrom != NOT_HOLDING && position - heldFrom > maxHeldBytes) {
      throw overLimit(maxHeldBytes, "a stored value", "maxFrameLength");
    }
  }

  /** Returns whether {@code count} bytes lie in the buffer, and reads until they do. */
  boolean has(int count) throws IOException {
    return limit - position >= count || fill(count);
  }

  void require(int count) throws IOException {
    if (!has(count)) {
      throw endsEarly();
    }
  }

  private boolean fill(int count) throws IOException {
    if (!isStream() && count > size - offset()) {
      return false;
    }
    requireHeldFit();
    detachSlices();
    sum();
    int from = heldFrom == NOT_HOLDING ? position : heldFrom;
    long needed = (long) position - from + count;
    slide(from, Math.max(needed, limit - from) <= usual.length ? usual : buffer);
    while (limit < needed) {
      if (limit == buffer.length) {
        long wanted = heldFrom == NOT_HOLDING ? needed : Math.max(needed, maxHeldBytes + 32);
        buffer = Arrays.copyOf(buffer, (int) Math.min(2L * limit, wanted));
      }
      int read = source.read(origin + limit, buffer, limit, buffer.length - limit);
      if (read < 0) {
        return false;
      }
      limit += read;
    }
    return true;
  }

  /** Makes the byte at {@code from} the first of {@code target}, which becomes the buffer. */
  @SuppressWarnings("ReferenceEquality")
  private void slide(int from, byte[] target) {
    if (from > 0 || target != buffer) {
      System.arraycopy(buffer, from, target, 0, limit - from);
    }
    buffer = target;
    origin += from;
    position -= from;
    limit -= from;
    summed -= from;
    heldFrom = heldFrom == NOT_HOLDING ? NOT_HOLDING : 0;
  }

  private void detachSlices() {
    name.detach();
    first.detach();
  }

  int unsignedByte() throws IOException {
    if (position == limit) {
      require(1);
    }
    return buffer[position++] & 0xFF;
  }

  /** Reads a signed number of up to eight bytes. */
  long littleEndian(int width) throws IOException {
    require(width);
    position += width;
    return LittleEndian.signed(buffer, position - width, width);
  }

  long bigEndianLong() throws IOException {
    return Long.reverseBytes(littleEndian(Long.BYTES));
  }

  void skip(long count) throws IOException {
    if (count <= limit - position) {
      position += (int) count;
    } else if (isStream() || heldFrom != NOT_HOLDING) {
      pass(count, false);
    } else if (count <= size - offset()) {
      seek(offset() + count);
    } else {
      throw endsEarly();
    }
  }

  /** Consumes bytes a buffer at a time, and returns their own checksum if asked to. */
  private long pass(long count, boolean sum) throws IOException {
    long passed = 0;
    for (long left = count; left > 0; ) {
      require(1);
      int piece = (int) Math.min(left, limit - position);
      passed = sum ? RdbChecksum.update(passed, buffer, position, piece) : 0;
      position += piece;
      left -= piece;
    }
    return passed;
  }

  /** Reads a number in the length encoding. It is unsigned, and may use all 64 bits. */
  long number() throws IOException {
    return number(unsignedByte());
  }

  private long number(int first) throws IOException {
    if (first < 0x40) {
      return first;
    }
    if (first < 0x80) {
      return (first & 0x3FL) << 8 | unsignedByte();
    }
    if (first > 0x81) {
      throw RdbException.damage(offset() - 1, "expected a length but found byte " + hex(first));
    }
    return first == 0x80 ? Long.reverseBytes(littleEndian(4)) >>> 32 : bigEndianLong();
  }

  static String hex(int b) {
    return "0x" + HexFormat.of().withUpperCase().toHexDigits((byte) b);
  }

  /** Reads a number of bytes or elements. */
  long count() throws IOException {
    return count(unsignedByte());
  }

  private long count(int first) throws IOException {
    long count = number(first);
    if (count < 0) {
      throw RdbException.damage(
          offset() - 9, "no file can hold a length of " + Long.toUnsignedString(count));
    }
    return count;
  }

  /** Reads a string, and holds up to {@code kept} bytes. With 0 it does not look at the content. */
  void string(Slice into, int kept) throws IOException {
    // 00LLLLLL and its bytes, all in the buffer
    int at = position;
    int length = at < limit ? buffer[at] & 0xFF : 0xFF;
    if (length < 0x40 && length < limit - at) {
      into.view(buffer, at + 1, length);
      position = at + 1 + length;
      if (length <= kept || kept == 0) {
        return;
      }
      position = at;
    }
    var unused = anyString(into, kept, Long.MAX_VALUE);
  }

  /**
   * Reads a whole string and returns null, or stops before the content of a long string and returns
   * that. At most {@code maxHeld} bytes of it may be read into memory at once.
   */
  @Nullable LongString stringOrLongString(Slice into, int maxHeld) throws IOException {
    if (position < limit && (buffer[position] & 0xFF) < Math.min(0x40, maxHeld)) {
      string(into, maxHeld);
      return null;
    }
    return anyString(into, maxHeld, Math.min(maxHeld, LongString.THRESHOLD));
  }

  private @Nullable LongString anyString(Slice into, int kept, long streamedAbove)
      throws IOException {
    into.length = 0;
    int first = unsignedByte();
    if (first >= INT8 && first <= INT32) {
      into.number(littleEndian(1 << (first - INT8)));
      return null;
    }
    long stored = first == LZF ? count() : count(first);
    long length = first == LZF ? count() : stored;
    if (length > streamedAbove) {
      Lzf packed = first == LZF ? new Lzf(this, stored, length, into, 0) : null;
      return new LongString(this, length, packed, kept);
    }
    if (kept == 0) {
      skip(stored);
    } else if (first == LZF) {
      new Lzf(this, stored, length, into, kept).unpack();
    } else {
      int held = (int) Math.min(length, kept);
      require(held);
      into.view(buffer, position, held);
      position += held;
      if (held < length) {
        into.detach();
        into.restChecksum = pass(length - held, true);
      }
    }
    into.fullLength = length;
    return null;
  }

  private RdbException endsEarly() {
    long end = isStream() ? origin + limit : size;
    return RdbException.damage(
            recordStart, "the file ends inside the snapshot, after " + end + " bytes")
        .because(FaultReason.END_OF_FILE);
  }

  RdbException overLimit(long max, String what, String setting) {
    return new RdbException(
        AofException.Kind.LIMIT,
        recordStart,
        "expected at most "
            + max
            + " bytes in "
            + what
            + " but found more (raise RespLimits."
            + setting
            + ")");
  }
}
