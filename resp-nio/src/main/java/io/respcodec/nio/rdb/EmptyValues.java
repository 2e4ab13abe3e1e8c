package io.respcodec.nio.rdb;

import io.respcodec.command.Command;
import java.nio.ByteBuffer;

/**
 * Recognizes the collections without items that old servers left in snapshots. A server skips one
 * when it loads a file, but refuses it in a {@code RESTORE}.
 */
public final class EmptyValues {
  // Each container as a stored string: its length, a header that counts no items, and an end mark.
  private static final String ZIPLIST = "\13\13\0\0\0\12\0\0\0\0\0\377";
  private static final String LISTPACK = "\7\7\0\0\0\0\0\377";
  private static final String PACKED_NODE = "\2" + LISTPACK;

  private EmptyValues() {}

  /** Returns whether {@code command} is a {@code RESTORE} of such a collection. */
  public static boolean isRestoredBy(Command command) {
    return Payload.isRestore(command)
        && isEmpty(command.buffer().slice(command.start(3), command.length(3)));
  }

  /** Returns whether a payload holds such a collection. */
  public static boolean isEmpty(ByteBuffer bytes) {
    int length = bytes.limit() - 1 - Payload.TRAILER;
    RdbType type = length < 1 ? null : RdbType.of(bytes.get(0) & 0xFF, Dialect.REDIS);
    return switch (type == null ? RdbType.STRING : type) {
      case LIST, SET, ZSET, ZSET_2, HASH -> length == 1 && bytes.get(1) == 0;
      case LIST_ZIPLIST, ZSET_ZIPLIST, HASH_ZIPLIST -> repeats(ZIPLIST, 1, bytes, 1, length);
      case SET_LISTPACK, ZSET_LISTPACK, HASH_LISTPACK -> repeats(LISTPACK, 1, bytes, 1, length);
      case LIST_QUICKLIST -> repeats(ZIPLIST, bytes.get(1), bytes, 2, length - 1);
      case LIST_QUICKLIST_2 -> repeats(PACKED_NODE, bytes.get(1), bytes, 2, length - 1);
      default -> false;
    };
  }

  private static boolean repeats(String node, int count, ByteBuffer bytes, int from, int length) {
    boolean same = length == count * node.length();
    for (int i = 0; same && i < length; i++) {
      same = bytes.get(from + i) == (byte) node.charAt(i % node.length());
    }
    return same;
  }
}
