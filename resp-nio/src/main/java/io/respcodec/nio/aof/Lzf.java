package io.respcodec.nio.aof;

import java.io.IOException;
import java.util.Arrays;

/**
 * Unpacks the LZF strings of an RDB. They are a series of two items:
 *
 * <pre>
 * 000LLLLL  bytes                 L + 1 literal bytes
 * LLLDDDDD  [more L]  DDDDDDDD    L + 2 bytes again, from D + 1 back; L of 7 goes on in a byte
 * </pre>
 */
final class Lzf {
  private Lzf() {}

  /** Consumes {@code packed} bytes and returns the first {@code wanted} of the {@code plain}. */
  static byte[] unpack(RdbInput in, long packed, long plain, int wanted) throws IOException {
    long start = in.offset();
    byte[] out = new byte[Math.min(wanted, 256)];
    long size = 0;
    while (in.offset() - start < packed) {
      int control = in.unsignedByte();
      int length = control + 1;
      int distance = 0;
      if (control >= 0x20) {
        length = (control >> 5) + (control >= 0xE0 ? in.unsignedByte() : 0) + 2;
        distance = ((control & 0x1F) << 8 | in.unsignedByte()) + 1;
      }
      if (distance > size || length > plain - size) {
        throw in.damage(start, "this packed string reaches outside itself");
      }
      int taken = (int) Math.max(0, Math.min(length, wanted - size));
      int from = (int) Math.min(size, wanted);
      out = withRoom(out, from + taken, wanted);
      for (int i = from; i < from + taken; i++) {
        out[i] = distance == 0 ? (byte) in.unsignedByte() : out[i - distance];
      }
      in.skip(distance == 0 ? length - taken : 0);
      size += length;
    }
    if (size != plain || in.offset() - start != packed) {
      throw in.damage(start, "this packed string does not have the length that it declares");
    }
    return out;
  }

  /** Returns {@code bytes}, grown if need be to hold {@code needed} but never past {@code max}. */
  static byte[] withRoom(byte[] bytes, int needed, int max) {
    return needed <= bytes.length ? bytes : Arrays.copyOf(bytes, (int) Math.min(max, 2L * needed));
  }
}
