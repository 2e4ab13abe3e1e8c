package io.respcodec.nio.rdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.nio.rdb.RdbException.Kind;
import java.io.IOException;
import java.util.Arrays;

/**
 * Tells damage from a layout that we do not know, where a walk cannot go on. The checksum does that
 * without a walk: it is the eight bytes after some 0xFF, and need not end the file.
 */
public final class Trailer {
  /** How an exception's detail ends if the snapshot has no checksum to tell. */
  public static final String UNDECIDED = ", or is damage: there is no checksum to tell";

  private enum Checksum {
    HOLDS,
    FAILS,
    ABSENT
  }

  private Trailer() {}

  /** Returns {@code fault} with the kind that it deserves. It may consume the rest of the input. */
  static RdbException judge(RdbException fault, RdbInput in, Dialect dialect) throws IOException {
    fault.excerpt = in.excerpt(fault.offset());
    in.unmark();
    if (dialect.isNewer()) {
      return fault.kind() == Kind.BAD_SNAPSHOT && search(in) == Checksum.HOLDS
          ? fault.reworded(
              Kind.UNSUPPORTED,
              fault.detail()
                  + "; the checksum holds, so "
                  + dialect.header()
                  + " may have a new layout")
          : fault;
    }
    if (fault.kind() != Kind.UNSUPPORTED) {
      return fault;
    }
    return switch (dialect.hasChecksum() ? search(in) : Checksum.ABSENT) {
      case HOLDS -> fault;
      case ABSENT -> fault.reworded(Kind.UNSUPPORTED, fault.detail() + UNDECIDED);
      case FAILS ->
          fault.reworded(
              Kind.BAD_SNAPSHOT,
              fault.detail().replaceFirst("( \\(.*\\))? is not supported$", "")
                  + " has no place here, and the snapshot fails its checksum");
    };
  }

  private static Checksum search(RdbInput in) throws IOException {
    Checksum found = in.has(Long.BYTES) ? Checksum.FAILS : Checksum.ABSENT;
    while (in.has(1 + Long.BYTES)) {
      if (in.unsignedByte() == SnapshotWalker.END) {
        long stored = LittleEndian.getLong(in.buffer, in.position);
        if (stored != 0 && stored == in.checksum()) {
          return Checksum.HOLDS;
        }
        if (stored == 0 && endsAfterChecksum(in)) {
          found = Checksum.ABSENT;
        }
      }
    }
    return found;
  }

  private static boolean endsAfterChecksum(RdbInput in) throws IOException {
    var unused = in.has(64);
    byte[] rest = in.excerpt(in.offset());
    return canFollowSnapshot(Arrays.copyOfRange(rest, Long.BYTES, rest.length));
  }

  /**
   * Returns whether bytes, which are 41 or more unless they end the file, can follow a snapshot.
   */
  public static boolean canFollowSnapshot(byte[] rest) {
    return rest.length == 0
        || isEndMark(rest)
        || new String(rest, ISO_8859_1).matches("(?s)(#TS:|\\*[1-9][0-9]*\r\n\\$).*");
  }

  /** Returns whether the rest of a file is the mark that {@code redis-cli --rdb -} leaves there. */
  public static boolean isEndMark(byte[] rest) {
    return rest.length == 40 && new String(rest, ISO_8859_1).matches("[0-9a-f]+");
  }
}
