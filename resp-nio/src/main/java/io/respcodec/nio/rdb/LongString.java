package io.respcodec.nio.rdb;

import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The content of a long string value, which is read and unpacked as the listener asks for it. */
public final class LongString extends InputStream {
  /** Strings up to this length are read whole. */
  static final int THRESHOLD = 1 << 20;

  private final RdbInput in;
  private final long length;
  private final @Nullable Lzf packed;
  private final int maxHeld;
  private long left;

  /** The index of the next byte to deliver in the output of {@link #packed}. */
  private int next;

  private boolean windowIsFull;

  LongString(RdbInput in, long length, @Nullable Lzf packed, int maxHeld) {
    this.in = in;
    this.length = length;
    this.packed = packed;
    this.maxHeld = maxHeld;
    left = length;
  }

  public long length() {
    return length;
  }

  public boolean isUnread() {
    return left == length;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] target, int at, int max) throws IOException {
    Objects.checkFromIndexSize(at, max, target.length);
    if (max == 0 || left == 0) {
      return max == 0 ? 0 : -1;
    }
    int count;
    if (packed == null) {
      in.require(1);
      count = (int) Math.min(Math.min(max, left), in.unread());
      System.arraycopy(in.buffer, in.position, target, at, count);
      in.position += count;
    } else {
      if (next == packed.size) {
        unpackMore(packed);
      }
      count = Math.min(max, packed.size - next);
      System.arraycopy(packed.out, next, target, at, count);
      next += count;
    }
    left -= count;
    return count;
  }

  private void unpackMore(Lzf from) throws IOException {
    if (windowIsFull) {
      from.slideWindow();
    }
    next = from.size;
    windowIsFull = from.fillWindow();
  }

  /** Returns the rest of the string, unless that is over the frame limit. */
  @Override
  public byte[] readAllBytes() throws IOException {
    if (left > maxHeld) {
      throw in.overLimit(maxHeld, "a stored value", "maxFrameLength");
    }
    return readNBytes((int) left);
  }

  /**
   * Consumes what the listener has left, and checks that a compressed string ends where it should.
   */
  void skipRest() throws IOException {
    if (packed == null) {
      in.skip(left);
    } else {
      do {
        unpackMore(packed);
      } while (windowIsFull);
    }
    left = 0;
  }
}
