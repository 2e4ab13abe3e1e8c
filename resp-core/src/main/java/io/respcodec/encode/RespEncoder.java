package io.respcodec.encode;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.internal.TreeWalk;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;

/**
 * Encodes complete values, however deeply they are nested. An encoder has no state, so any thread
 * may use it.
 *
 * <p>If you parse input in canonical form and encode the result, you get the same bytes. A double
 * keeps its value, but is written with as few digits as possible.
 */
public enum RespEncoder {
  /** Converts RESP3 types to RESP2 as Redis does, and leaves out attributes. */
  RESP2(WireFormat.RESP2),
  /** Writes every type unchanged, except that all nulls are written as {@code _}. */
  RESP3(WireFormat.RESP3);

  private final WireFormat wire;

  RespEncoder(WireFormat wire) {
    this.wire = wire;
  }

  /** Returns the encoder for {@code version}. */
  public static RespEncoder of(RespVersion version) {
    return WireFormat.of(version) == WireFormat.RESP3 ? RESP3 : RESP2;
  }

  /** Returns exactly how many bytes the encoding of {@code value} has. */
  public long length(RespValue value) {
    long length = BufferEncoder.length(requireNonNull(value, "value"), this == RESP3, 0);
    return length != BufferEncoder.NO_MATCH ? length : wire.length(value, new TreeWalk());
  }

  /**
   * Returns the encoding in a new array.
   *
   * @throws IllegalArgumentException if the encoding is too long for an array. {@link RespWriter}
   *     has no such limit.
   */
  public byte[] toBytes(RespValue value) {
    long length = length(value);
    if (length > Integer.MAX_VALUE - 8) {
      throw new IllegalArgumentException(length + " bytes do not fit an array; use RespWriter");
    }
    byte[] bytes = new byte[(int) length];
    wire.value(value, new ArrayOutput(bytes, 0, bytes.length), new TreeWalk());
    return bytes;
  }

  /**
   * Writes {@code value} at the buffer's position, and advances the position. This method allocates
   * nothing for strings, errors, integers and nulls. The same is true for aggregates of those
   * types, up to 32 levels deep.
   *
   * @return false if the value does not fit, in which case the buffer is unchanged
   * @throws ReadOnlyBufferException if the value fits but the buffer is read-only
   */
  public boolean encode(RespValue value, ByteBuffer buffer) {
    long length = BufferEncoder.length(requireNonNull(value, "value"), this == RESP3, 0);
    if (length == BufferEncoder.NO_MATCH) {
      return encodeAnyValue(value, buffer);
    }
    if (length > buffer.remaining()) {
      return false;
    }
    buffer.position(BufferEncoder.write(value, this == RESP3, buffer, buffer.position()));
    return true;
  }

  private boolean encodeAnyValue(RespValue value, ByteBuffer buffer) {
    long length = wire.length(value, new TreeWalk());
    if (length > buffer.remaining()) {
      return false;
    }
    if (buffer.hasArray()) {
      int start = buffer.arrayOffset() + buffer.position();
      wire.value(
          value, new ArrayOutput(buffer.array(), start, start + (int) length), new TreeWalk());
      buffer.position(buffer.position() + (int) length);
    } else {
      var out = new StagedOutput(buffer, (int) length);
      wire.value(value, out, new TreeWalk());
      out.makeRoom(0);
    }
    return true;
  }

  /** Fills a range that was measured first. */
  private static final class ArrayOutput extends Output {
    ArrayOutput(byte[] target, int from, int to) {
      array = target;
      at = from;
      end = to;
    }

    @Override
    void makeRoom(int wanted) {
      throw new IllegalStateException("a wrapped array changed while its value was being encoded");
    }
  }

  /** Fills a buffer that has no array, through a small one. */
  private static final class StagedOutput extends Output {
    private static final int STAGE = 1024;

    private final ByteBuffer target;

    StagedOutput(ByteBuffer target, int length) {
      this.target = target;
      array = new byte[Math.min(length, STAGE)];
      end = array.length;
    }

    @Override
    void makeRoom(int wanted) {
      target.put(array, 0, at);
      at = 0;
    }
  }
}
