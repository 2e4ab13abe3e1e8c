package io.respcodec.nio.rdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.nio.aof.AofException.Kind;
import java.io.IOException;
import java.util.Arrays;

/**
 * Decides whether a snapshot that cannot be read on is damaged or only has an unknown layout. The
 * checksum decides, and it can be found without parsing: it is the eight bytes after some 0xFF. It
 * need not end the file, because commands may follow.
 */
public final class Trailer {
  private enum Checksum {
    HOLDS,
    FAILS,
    ABSENT
  }

  private Trailer() {}

  /**
   * Returns {@code fault} with the kind that the checksum points to. It may consume the rest of the
   * input.
   *
   * @param unknownCode the type byte or opcode that the fault is about, or -1
   */
  static RdbException judge(RdbException fault, int unknownCode, RdbInput in, Dialect dialect)
      throws IOException {
    fault.excerpt = in.excerpt(fault.offset());
    in.stopHolding();
    if (dialect.isNewer()) {
      boolean holds =
          fault.reason() == FaultReason.END_OF_FILE
              ? endsInChecksum(in)
              : fault.kind() != Kind.LIMIT && search(in) == Checksum.HOLDS;
      if (!holds) {
        return fault;
      }
      String hint = "; the checksum holds, so " + dialect.header() + " may have a new layout";
      return intact(
          fault.kind() == Kind.BAD_SNAPSHOT
              ? fault.reworded(Kind.UNSUPPORTED, fault.detail() + hint)
              : fault,
          in);
    }
    if (fault.kind() != Kind.UNSUPPORTED) {
      return fault;
    }
    return switch (dialect.hasChecksum() ? search(in) : Checksum.ABSENT) {
      case HOLDS -> intact(fault, in);
      case ABSENT ->
          fault
              .reworded(
                  Kind.UNSUPPORTED, fault.detail() + ", or is damage: there is no checksum to tell")
              .because(FaultReason.UNKNOWN_OR_DAMAGED);
      case FAILS ->
          fault
              .reworded(
                  Kind.BAD_SNAPSHOT,
                  (unknownCode < 0
                          ? fault.detail()
                          : RdbType.label(unknownCode) + " has no place here")
                      + ", and the snapshot fails its checksum")
              .because(FaultReason.OTHER);
    };
  }

  /** Notes in the fault that the snapshot ends where the input now is. */
  private static RdbException intact(RdbException fault, RdbInput in) {
    if (fault.reason() != FaultReason.OBSOLETE_TYPE) {
      fault.intactEnd = in.offset();
    }
    return fault;
  }

  /**
   * Returns whether the whole input ends in its checksum. When a length reaches past the end, a
   * reader that skips has already passed the bytes that {@link #search} would need, so only this
   * test gives every reader one verdict. The CRC of any bytes followed by their own CRC is 0.
   */
  private static boolean endsInChecksum(RdbInput in) throws IOException {
    while (in.has(1)) {
      in.skip(in.unread());
    }
    return in.hasChecksum() && in.checksum() == 0;
  }

  /** Looks for the checksum, and leaves the input after it if it holds. */
  private static Checksum search(RdbInput in) throws IOException {
    Checksum found = in.has(Long.BYTES) ? Checksum.FAILS : Checksum.ABSENT;
    while (in.has(1 + Long.BYTES)) {
      if (in.unsignedByte() == Opcode.EOF) {
        long stored = LittleEndian.getLong(in.buffer, in.position);
        if (stored != 0 && stored == in.checksum()) {
          in.skip(Long.BYTES);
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

  /** Returns whether these bytes can follow a snapshot. Give 41 or more, or all that are left. */
  public static boolean canFollowSnapshot(byte[] rest) {
    return rest.length == 0
        || isSyncDelimiter(rest)
        || new String(rest, ISO_8859_1).matches("(?s)(#TS:|\\*[1-9][0-9]*\r\n\\$).*");
  }

  /**
   * Returns whether the rest of a file is the delimiter of a diskless sync, which {@code redis-cli
   * --rdb -} leaves there.
   */
  public static boolean isSyncDelimiter(byte[] rest) {
    return rest.length == 40 && new String(rest, ISO_8859_1).matches("[0-9a-f]+");
  }
}
