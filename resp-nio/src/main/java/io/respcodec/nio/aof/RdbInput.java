package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.RespLimits;
import io.respcodec.nio.aof.AofException.Kind;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * The numbers and strings that an RDB is made of. Every byte passes through the checksum, and
 * memory follows the bytes that are read, never a length that is declared.
 */
final class RdbInput {
  /** The first byte of a string that is an integer of 1, 2 or 4 bytes, or is packed. */
  private static final int INT8 = 0xC0;

  private static final int INT32 = 0xC2;
  private static final int LZF = 0xC3;

  private final Input input;
  private final ByteBuffer buffer;
  private final RespLimits limits;
  private final int kept;
  private final Crc64 crc = new Crc64();

  /** The index of the first consumed byte that the checksum and the copy have yet to see. */
  private int unseen;

  private @Nullable ByteArrayOutputStream copy;

  /** Where the record being read starts. */
  long recordStart;

  /** The full length of the last {@link #string()}. */
  long stringLength;

  RdbInput(Input input, RespLimits limits, int kept) {
    this.input = input;
    this.buffer = input.buffer;
    this.limits = limits;
    this.kept = kept;
    this.unseen = buffer.position();
  }

  long offset() {
    return input.offset();
  }

  /** Returns the checksum of the bytes consumed. */
  long checksum() throws IOException {
    catchUp();
    return crc.getValue();
  }

  /** Sends the bytes consumed from now on to {@code target} too, or stops that if it is null. */
  void copyTo(@Nullable ByteArrayOutputStream target) throws IOException {
    if (copy != null || target != null) {
      catchUp();
      copy = target;
    }
  }

  private void catchUp() throws IOException {
    int count = buffer.position() - unseen;
    if (copy != null) {
      // The margin is for the trailer that makes a value a payload.
      long max = Math.min(limits.maxFrameLength(), Integer.MAX_VALUE - 32);
      if (copy.size() + (long) count > max) {
        throw overLimit(max, "a stored value", "maxFrameLength");
      }
      byte[] bytes = new byte[count];
      buffer.get(unseen, bytes);
      copy.writeBytes(bytes);
    }
    crc.update(buffer.slice(unseen, count).order(ByteOrder.LITTLE_ENDIAN));
    unseen = buffer.position();
  }

  private void refill() throws IOException {
    catchUp();
    if (!input.request(1)) {
      String end = "the file ends inside the snapshot, after " + offset() + " bytes";
      throw failure(
          Kind.BAD_SNAPSHOT, recordStart, input.gzipDamage == null ? end : input.gzipDamage);
    }
    unseen = buffer.position();
  }

  int unsignedByte() throws IOException {
    if (!buffer.hasRemaining()) {
      refill();
    }
    return buffer.get() & 0xFF;
  }

  long littleEndian(int bytes) throws IOException {
    long value = 0;
    for (int i = 0; i < bytes; i++) {
      value |= (long) unsignedByte() << (8 * i);
    }
    return value;
  }

  void skip(long count) throws IOException {
    long left = count;
    while (left > buffer.remaining()) {
      left -= buffer.remaining();
      buffer.position(buffer.limit());
      refill();
    }
    buffer.position(buffer.position() + (int) left);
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
      throw damage(offset() - 1, String.format("expected a length but found byte 0x%02X", first));
    }
    return first == 0x80
        ? Long.reverseBytes(littleEndian(4)) >>> 32
        : Long.reverseBytes(littleEndian(8));
  }

  void skipNumbers(int count) throws IOException {
    for (int i = 0; i < count; i++) {
      number();
    }
  }

  /** Reads a number of bytes or elements. */
  long count() throws IOException {
    return count(unsignedByte());
  }

  private long count(int first) throws IOException {
    long count = number(first);
    if (count < 0) {
      throw damage(offset() - 9, "no file can hold a length of " + Long.toUnsignedString(count));
    }
    return count;
  }

  void skipString() throws IOException {
    int first = unsignedByte();
    if (first == LZF) {
      long packed = count();
      count();
      skip(packed);
    } else {
      skip(first >= INT8 && first <= INT32 ? 1L << (first - INT8) : count(first));
    }
  }

  /** Reads a string, and returns as much of it as is kept. */
  byte[] string() throws IOException {
    int first = unsignedByte();
    if (first >= INT8 && first <= INT32) {
      int bytes = 1 << (first - INT8);
      int spare = Long.SIZE - 8 * bytes;
      byte[] text = Long.toString(littleEndian(bytes) << spare >> spare).getBytes(US_ASCII);
      stringLength = text.length;
      return text;
    }
    long stored = first == LZF ? count() : count(first);
    stringLength = first == LZF ? count() : stored;
    int wanted = (int) Math.min(stringLength, Math.min(kept, limits.maxBulkLength()));
    byte[] text = first == LZF ? Lzf.unpack(this, stored, stringLength, wanted) : plain(wanted);
    // This comes last, so that a length that the file does not bear out counts as damage.
    if (stringLength > limits.maxBulkLength()) {
      throw overLimit(limits.maxBulkLength(), "a name or a function", "maxBulkLength");
    }
    return text;
  }

  private byte[] plain(int wanted) throws IOException {
    byte[] text = new byte[Math.min(wanted, buffer.remaining())];
    buffer.get(text);
    for (int size = text.length; size < wanted; ) {
      refill();
      int piece = Math.min(wanted - size, buffer.remaining());
      text = Lzf.withRoom(text, size + piece, wanted);
      buffer.get(text, size, piece);
      size += piece;
    }
    skip(stringLength - wanted);
    return text;
  }

  AofException damage(long offset, String detail) throws IOException {
    return failure(Kind.BAD_SNAPSHOT, offset, detail);
  }

  AofException unsupported(long offset, String what) throws IOException {
    return failure(Kind.UNSUPPORTED, offset, what + " is not supported");
  }

  private AofException overLimit(long max, String what, String setting) throws IOException {
    return failure(
        Kind.LIMIT,
        recordStart,
        "expected at most "
            + max
            + " bytes in "
            + what
            + " but found more (raise RespLimits."
            + setting
            + ")");
  }

  private AofException failure(Kind kind, long offset, String detail) throws IOException {
    return new AofException(kind, input.file.name(), offset, 0, detail, input.excerpt(offset));
  }
}
