package io.respcodec.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;

/**
 * The slot of a key or shard channel in a cluster, as {@code CLUSTER KEYSLOT} gives it.
 *
 * <p>If a key has a hash tag, only the tag is hashed. The tag is the text between the first opening
 * brace and the next closing brace, and must not be empty. For example, the tag puts <code>
 * {user1}.name</code> and <code>{user1}.age</code> in one slot.
 */
public final class HashSlot {
  /** The number of slots. Slots are numbered from 0. */
  public static final int COUNT = 16384;

  /** CRC-16/XMODEM of each byte. */
  private static final char[] CRC = new char[256];

  static {
    for (int b = 0; b < CRC.length; b++) {
      int crc = b << 8;
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc << 1) ^ ((crc & 0x8000) == 0 ? 0 : 0x1021);
      }
      CRC[b] = (char) crc;
    }
  }

  private HashSlot() {}

  /** Returns the slot of {@code key}. */
  public static int of(byte[] key) {
    return of(ByteBuffer.wrap(key), 0, key.length);
  }

  /** Returns the slot of {@code key} in UTF-8. */
  public static int of(String key) {
    return of(key.getBytes(UTF_8));
  }

  /**
   * Returns the slot of an argument, without copying it.
   *
   * @throws IllegalStateException if the argument was truncated
   */
  public static int of(Command command, int index) {
    command.requireWhole(index);
    int start = command.offset(index);
    return of(command.holder(index), start, start + command.length(index));
  }

  private static int of(ByteBuffer buffer, int from, int to) {
    int tag = indexOf('{', buffer, from, to) + 1;
    int tagEnd = indexOf('}', buffer, tag, to);
    return tagEnd < to && tagEnd > tag ? crc(buffer, tag, tagEnd) : crc(buffer, from, to);
  }

  private static int indexOf(char wanted, ByteBuffer buffer, int from, int to) {
    int at = from;
    while (at < to && buffer.get(at) != wanted) {
      at++;
    }
    return at;
  }

  private static int crc(ByteBuffer buffer, int from, int to) {
    int crc = 0;
    for (int at = from; at < to; at++) {
      crc = (crc << 8) ^ CRC[((crc >> 8) ^ buffer.get(at)) & 0xFF];
    }
    return crc & (COUNT - 1);
  }
}
