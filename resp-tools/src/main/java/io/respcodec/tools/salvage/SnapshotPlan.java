package io.respcodec.tools.salvage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.SnapshotRecord.Kind;
import io.respcodec.nio.damage.RecordFinder;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.Opcode;
import io.respcodec.nio.rdb.SnapshotWalker;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.tools.diagnosis.FileSurvey;
import io.respcodec.tools.salvage.SnapshotFinder.Stretch;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The ranges of a file that hold valid snapshot records.
 *
 * @param dialect what the header says or, if it is lost, the oldest version that has all the types
 * @param first where the first record should be
 * @param stretches the ranges to copy, in order
 * @param copies the ranges to leave out, because they only repeat others
 */
record SnapshotPlan(
    Dialect dialect, boolean hasHeader, long first, List<Stretch> stretches, List<Stretch> copies) {
  /** How far a file that nothing else shows to be a snapshot is searched for keys. */
  private static final int SNIFFED = 1 << 20;

  /** A stretch between two gaps that is no longer than this may be a misplaced copy. */
  private static final int LONGEST_COPY = 16 << 10;

  /** The RDB version of Redis 5.0 to 6.2, which is the lowest that a lost header is replaced by. */
  private static final int OLDEST_WRITTEN = 9;

  private static final int FIRST_WITH_FUNCTIONS = 10;
  private static final int FIRST_WITH_METADATA = 13;

  /** Returns null if the file, whose content begins at {@code start}, holds no snapshot. */
  static @Nullable SnapshotPlan of(FileSurvey report, FileBytes bytes, long start)
      throws IOException {
    long first = start + Dialect.HEADER_BYTES;
    byte[] head = bytes.read(start, (int) Math.min(Dialect.HEADER_BYTES, bytes.size() - start));
    Dialect named = Dialect.ofHeader(new String(head, ISO_8859_1));
    boolean logs = mayHaveCommands(report);
    if (named != null && report.isVouchedFor()) {
      var whole = new Stretch(first, report.snapshotLength, first, report.keys, 0, -1, true);
      return new SnapshotPlan(named, true, first, List.of(whole), List.of());
    }
    if (named != null) {
      List<Stretch> found = new SnapshotFinder(bytes, named, logs).find(first, true, bytes.size());
      return withoutCopies(bytes, named, true, first, found);
    }
    boolean isBase = report.file.manifestEntry().type() == AofManifest.Type.BASE;
    if (!isBase || head.length == 0 || RecordFinder.startsWithCommand(bytes, start)) {
      return null;
    }
    boolean endsLikeOne =
        bytes.get(bytes.size() - 9) == Opcode.EOF && !bytes.matches(bytes.size() - 2, "\r\n");
    boolean sure = !logs || endsLikeOne || SnapshotWalker.recognizes(head);
    SnapshotPlan plan = withoutHeader(bytes, first, logs, sure ? bytes.size() : SNIFFED);
    return sure || keys(plan.stretches) > 0 ? plan : null;
  }

  /** A server writes no commands after the snapshot in a file named .rdb. */
  static boolean mayHaveCommands(FileSurvey report) {
    return !FileName.of(report.file.name()).isSnapshot() || report.commands > 0;
  }

  private static SnapshotPlan withoutHeader(FileBytes bytes, long first, boolean logs, long within)
      throws IOException {
    Dialect fork = Dialect.REDIS;
    List<Stretch> found = new SnapshotFinder(bytes, fork, logs).find(first, false, within);
    // The forks differ in few types, so the other one is worth a try only if there are more gaps.
    if (found.size() > 1 || (found.size() == 1 && !found.get(0).endsSnapshot())) {
      List<Stretch> other =
          new SnapshotFinder(bytes, Dialect.VALKEY, logs).find(first, false, within);
      if (keys(other) > keys(found)) {
        return withoutCopies(bytes, Dialect.VALKEY, false, first, other);
      }
    }
    int version = OLDEST_WRITTEN;
    var cursor = new SnapshotCursor(bytes, fork);
    for (Stretch stretch : found) {
      for (long at = stretch.start(); at < stretch.end(); ) {
        at = cursor.read(at, ValueDepth.SKIP);
        version = Math.max(version, firstVersionWith(cursor));
      }
    }
    return withoutCopies(bytes, new Dialect(false, version), false, first, found);
  }

  /** Returns the first RDB version of Redis that has the record which {@code cursor} just read. */
  private static int firstVersionWith(SnapshotCursor cursor) {
    StoredKey key = cursor.key;
    if (key == null) {
      return cursor.part == Kind.FUNCTION ? FIRST_WITH_FUNCTIONS : 0;
    }
    return Math.max(key.storedType().firstVersion(), key.hasMetadata() ? FIRST_WITH_METADATA : 0);
  }

  private static long keys(List<Stretch> stretches) {
    return stretches.stream().mapToLong(Stretch::keys).sum();
  }

  /**
   * Sets aside the short stretches whose keys mostly occur elsewhere too. A page that was written
   * to the wrong place holds valid keys, but they may belong to another database.
   */
  private static SnapshotPlan withoutCopies(
      FileBytes bytes, Dialect dialect, boolean hasHeader, long first, List<Stretch> found)
      throws IOException {
    Predicate<Stretch> isIsland =
        each ->
            !(hasHeader && each.start() == first)
                && !each.endsSnapshot()
                && each.end() - each.start() <= LONGEST_COPY;
    Set<Stretch> copies = new HashSet<>();
    if (found.stream().anyMatch(isIsland)) {
      var cursor = new SnapshotCursor(bytes, dialect);
      Fingerprints seen = Fingerprints.forKeys();
      // Islands are read last, from large to small, so the likelier copy holds the repeats.
      Comparator<Stretch> order =
          Comparator.comparingLong(each -> isIsland.test(each) ? -each.keys() : Long.MIN_VALUE);
      for (Stretch stretch : found.stream().sorted(order).toList()) {
        if (2 * repeats(stretch, cursor, seen) > stretch.keys() && isIsland.test(stretch)) {
          copies.add(stretch);
        }
      }
    }
    List<Stretch> kept = found.stream().filter(each -> !copies.contains(each)).toList();
    return new SnapshotPlan(
        dialect, hasHeader, first, kept, found.stream().filter(copies::contains).toList());
  }

  /** Adds a stretch's keys to {@code seen}, and returns how many were there with the same size. */
  private static long repeats(Stretch stretch, SnapshotCursor cursor, Fingerprints seen)
      throws IOException {
    long repeats = 0;
    for (long at = stretch.start(); at < stretch.end(); ) {
      at = cursor.read(at, ValueDepth.SKIP);
      StoredKey key = cursor.key;
      repeats += key != null && !seen.add((int) key.size(), key.name()) ? 1 : 0;
    }
    return repeats;
  }

  /** Returns whether the snapshot's end was found. */
  boolean hasEnd() {
    return !stretches.isEmpty() && stretches.get(stretches.size() - 1).endsSnapshot();
  }

  /** Returns where the last whole record ends. */
  long end() {
    return stretches.isEmpty() ? first : stretches.get(stretches.size() - 1).end();
  }
}
