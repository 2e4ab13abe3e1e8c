package io.respcodec.tools.salvage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.SnapshotRecord.Kind;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.Opcode;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.SnapshotWalker;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.Trailer;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Finds the stretches of whole records in a damaged snapshot. A snapshot has no marker at which to
 * resynchronize, and many offsets parse as one record by chance. A stretch therefore starts only
 * where several records follow each other and each passes a server's checks. The search is linear
 * in the file.
 */
final class SnapshotFinder {
  /** What the records that start a stretch must weigh together; see {@link #weight}. */
  private static final int CONVINCING = 8;

  private static final int MADE_UP_IN_A_ROW = 3;

  /** How far after a convincing start a better one is looked for. */
  private static final int RIVALS_WITHIN = 64 << 10;

  /** This is in the year 6429. Random bytes seldom give an earlier time. */
  private static final long LATEST_EXPIRY = 1L << 47;

  /**
   * Whole records, one after another.
   *
   * @param lastStart where the last one starts
   * @param keysBeforeDatabase how many keys come before the first record that selects a database
   * @param firstDatabase the database that that record selects, or -1
   * @param endsSnapshot whether the last record is the snapshot's end
   */
  record Stretch(
      long start,
      long end,
      long lastStart,
      long keys,
      long keysBeforeDatabase,
      int firstDatabase,
      boolean endsSnapshot) {}

  private final FileBytes bytes;
  private final SnapshotCursor cursor;
  private final Dialect dialect;
  private final boolean mayHaveCommands;

  /**
   * How many more bytes failed attempts may fetch, before the search starts to skip the bytes that
   * they read.
   */
  private long patience;

  // The chain last followed: where each record ends, and the weight up to there.
  private final long[] ends = new long[CONVINCING];
  private final int[] weights = new int[CONVINCING];
  private int length;

  /** Creates a finder for a file in which commands may, or cannot, follow the snapshot. */
  SnapshotFinder(FileBytes bytes, Dialect dialect, boolean mayHaveCommands) {
    this.bytes = bytes;
    this.dialect = dialect;
    this.mayHaveCommands = mayHaveCommands;
    cursor = new SnapshotCursor(bytes, dialect);
    patience = 256 * bytes.size() + (1 << 20);
  }

  /**
   * Returns the stretches in order.
   *
   * @param first where the first record should be
   * @param trusted whether a header shows that it is
   * @param within how far to search for the first stretch
   */
  List<Stretch> find(long first, boolean trusted, long within) throws IOException {
    List<Stretch> found = new ArrayList<>();
    long start = trusted || isConvincing(first) ? first : search(first, within);
    while (start >= 0) {
      Stretch stretch = follow(start, start == first);
      long from = Math.max(start, stretch.lastStart()) + 1;
      if (start != first && endsInsideValue(stretch)) {
        from = stretch.end();
      } else if (stretch.end() > start) {
        found.add(stretch);
        // A damaged length may have made the last key swallow good ones, so search inside it too.
        cursor.read(stretch.lastStart(), ValueDepth.SKIP);
        StoredKey last = cursor.key;
        from = last == null ? stretch.end() : last.typeOffset() + 1;
      }
      start = stretch.endsSnapshot() ? -1 : search(from, found.isEmpty() ? within : bytes.size());
    }
    return found;
  }

  /**
   * Returns the stretch that begins at {@code start}. It ends with the last record that has any
   * weight. Up to three last keys whose names are not text are left off, because they may be
   * damaged bytes that span real keys.
   */
  private Stretch follow(long start, boolean fromHeader) throws IOException {
    var whole = new Stretch(start, start, start, 0, 0, -1, false);
    Stretch upToText = whole;
    int selected = -1;
    for (long at = start, next; (next = cursor.read(at, ValueDepth.CHECK_ALL)) >= 0; at = next) {
      Kind part = cursor.part;
      StoredKey key = cursor.key;
      if (part == Kind.END && (canEndSnapshot(next) || (fromHeader && isZeroChecksum()))) {
        return new Stretch(start, next, at, whole.keys, whole.keysBeforeDatabase, selected, true);
      }
      if (part == Kind.END || (key != null && isMadeUp(at, key))) {
        break;
      }
      selected = part == Kind.DATABASE && selected < 0 ? cursor.database() : selected;
      if (key != null || weight(at, next) > 0) {
        long keys = whole.keys + (key == null ? 0 : 1);
        whole =
            new Stretch(
                start,
                next,
                at,
                keys,
                selected < 0 ? keys : whole.keysBeforeDatabase,
                selected,
                false);
        upToText = key != null && SnapshotCursor.isText(key.name()) ? whole : upToText;
      }
    }
    long doubtful = whole.keys - upToText.keys;
    return upToText.keys > 0 && doubtful > 0 && doubtful <= MADE_UP_IN_A_ROW ? upToText : whole;
  }

  private boolean isZeroChecksum() {
    return Arrays.equals(cursor.value, new byte[Long.BYTES]);
  }

  /** Zeros read as keys of no name and no value, and text as one with a very long name. */
  private boolean isMadeUp(long at, StoredKey key) throws IOException {
    Slice name = key.name();
    return bytes.matches(at, "\0\0\0\0\0\0")
        || (name.length() < name.fullLength() && !SnapshotCursor.isText(name));
  }

  private boolean canEndSnapshot(long end) throws IOException {
    byte[] rest = bytes.read(end, (int) Math.min(64, bytes.size() - end));
    return mayHaveCommands
        ? Trailer.canFollowSnapshot(rest)
        : bytes.isZerosFrom(end) || Trailer.isSyncDelimiter(rest);
  }

  /**
   * A string can hold a whole snapshot. Its end is followed by the true keys, or by RESP's CRLF.
   */
  private boolean endsInsideValue(Stretch stretch) throws IOException {
    long after = stretch.endsSnapshot() ? -1 : cursor.read(stretch.end(), ValueDepth.SKIP);
    return after >= 0
        && cursor.part == Kind.END
        && (bytes.matches(after, "\r\n") || isConvincing(after));
  }

  /** Returns the offset at which whole records resume, or -1. */
  private long search(long from, long limit) throws IOException {
    for (long at = from; at < Math.min(limit, bytes.size()); at++) {
      long before = cursor.fetched;
      if (isConvincing(at)) {
        return best(at);
      }
      long cost = cursor.fetched - before;
      patience -= cost;
      at =
          patience < 0 && cost > RIVALS_WITHIN
              ? Math.max(at, Math.min(at + cost, cursor.reach()))
              : at;
    }
    return -1;
  }

  private boolean isConvincing(long start) throws IOException {
    int first = bytes.get(start);
    // Skipping jumps over strings, so it rules most offsets out at little cost.
    return first >= 0
        && SnapshotWalker.canStartRecord(first, dialect)
        && chain(start, ValueDepth.SKIP)
        && chain(start, ValueDepth.CHECK);
  }

  private boolean chain(long start, ValueListener depth) throws IOException {
    int total = 0;
    length = 0;
    for (long at = start; total < CONVINCING; at = ends[length++]) {
      long next = cursor.read(at, depth);
      if (next >= 0 && cursor.part == Kind.END) {
        // The end alone convinces only at the end of the file: a string of RESP can follow 0xFF.
        return canEndSnapshot(next) && (at > start || next == bytes.size());
      }
      int weight = next < 0 ? 0 : weight(at, next);
      if (weight == 0) {
        return false;
      }
      total += weight;
      ends[length] = next;
      weights[length] = total;
    }
    return true;
  }

  /**
   * Returns how strongly the record just read, from {@code at} to {@code next}, looks like a real
   * one.
   */
  private int weight(long at, long next) throws IOException {
    Kind part = cursor.part;
    if (part == null) {
      StoredKey key = requireNonNull(cursor.key);
      boolean oddExpiry =
          key.expires() && (key.expiryMillis() <= 0 || key.expiryMillis() > LATEST_EXPIRY);
      if (key.name().length() == 0 || oddExpiry || isMadeUp(at, key)) {
        return 0;
      }
      return (SnapshotCursor.isText(key.name()) ? 2 : 1) + (key.expires() ? 3 : 0);
    }
    boolean usual =
        switch (part) {
          case FIELD -> cursor.name.matches("[a-z][a-z0-9-]+");
          case FUNCTION -> new String(cursor.value, ISO_8859_1).startsWith("#!");
          case MODULE_DATA -> bytes.matches(at + 1, "\201") && bytes.matches(at + 10, "\2");
          // A database's number is followed by its size, and a slot's size by a key.
          case DATABASE -> bytes.get(next) == Opcode.RESIZEDB || dialect.version() < 7;
          case DATABASE_SIZE ->
              bytes.get(at - 2) == Opcode.SELECTDB || bytes.get(at - 3) == Opcode.SELECTDB;
          case SLOT_SIZE ->
              next - at <= 13 && bytes.get(at + 1) < 0x80 && bytes.get(next) != bytes.get(at);
          default -> false;
        };
    return !usual ? 0 : part == Kind.SLOT_SIZE ? 1 : 2;
  }

  /**
   * A false record that happens to end where a true one starts is as convincing as the true ones
   * after it, and hides those that it spans. Where chains meet, the one with the most weight is
   * taken.
   */
  private long best(long first) throws IOException {
    long best = first;
    long[] bestEnds = Arrays.copyOf(ends, length);
    int[] bestWeights = weights.clone();
    for (long at = first + 1;
        bestEnds.length > 0 && at < Math.min(bestEnds[bestEnds.length - 1], best + RIVALS_WITHIN);
        at++) {
      long before = cursor.fetched;
      if (patience > 0 && outweighs(at, bestEnds, bestWeights) && isConvincing(at)) {
        best = at;
        bestEnds = Arrays.copyOf(ends, length);
        bestWeights = weights.clone();
      }
      patience -= cursor.fetched - before;
    }
    return best;
  }

  private boolean outweighs(long start, long[] otherEnds, int[] otherWeights) throws IOException {
    long total = 0;
    for (long at = start; at <= otherEnds[otherEnds.length - 1]; ) {
      int meeting = Arrays.binarySearch(otherEnds, at);
      if (meeting >= 0) {
        return total > otherWeights[meeting];
      }
      long next =
          SnapshotWalker.canStartRecord(bytes.get(at), dialect)
              ? cursor.read(at, ValueDepth.SKIP)
              : -1;
      int weight = next < 0 ? 0 : weight(at, next);
      if (weight == 0) {
        // A false record can also span a second gap, at which the true ones stop.
        return total >= 2 * CONVINCING;
      }
      total += weight;
      at = next;
    }
    return false;
  }
}
