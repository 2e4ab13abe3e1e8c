package io.respcodec.tools.salvage;

import static io.respcodec.tools.files.Phrases.range;
import static io.respcodec.tools.salvage.RepeatedPages.PAGE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.SnapshotRecord.Kind;
import io.respcodec.nio.damage.RecordFinder;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.Trailer;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.diagnosis.FileSurvey;
import io.respcodec.tools.files.PartWriter;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.SalvageReport.AffectedKey;
import io.respcodec.tools.salvage.SnapshotFinder.Stretch;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * Copies the keys of a snapshot that pass a server's checks, each once. Damage inside a string
 * passes them too, so it names every kept key that the damage may have touched.
 */
final class SnapshotSalvage {
  /** Damage that starts in one key can read as a key or two more before it shows. */
  private static final int NEAR = 3;

  private static final String ZERO_PAGE = "\0".repeat(PAGE);
  private static final int USUAL_DATABASES = 16;

  private final SalvageLog log;
  private final FileSurvey report;
  private final FileBytes bytes;
  private final SnapshotPlan plan;
  private final PartWriter out;
  private final SnapshotCursor cursor;
  private final boolean vouched;
  private final RepeatedPages repeated;
  private final Fingerprints kept = Fingerprints.forKeys();
  private final Fingerprints inRepeatedPages = Fingerprints.forKeys();
  private final DatabaseTracker database;
  private final FunctionLibraries libraries;

  /** The last few keys that were kept and not reported as uncertain. */
  private final Deque<AffectedKey> recent = new ArrayDeque<>();

  /** How many of the next keys are uncertain because they follow damage. */
  private int toDoubt;

  /** The database that the output has selected. */
  private int written;

  private long commandsStart;

  SnapshotSalvage(
      SalvageLog log, FileSurvey report, FileBytes bytes, SnapshotPlan plan, PartWriter out)
      throws IOException {
    this.log = log;
    this.out = out;
    database = log.databases;
    database.select(0);
    this.report = report;
    this.bytes = bytes;
    this.plan = plan;
    commandsStart = plan.end();
    cursor = new SnapshotCursor(bytes, plan.dialect());
    vouched = plan.hasHeader() && report.isVouchedFor();
    libraries = new FunctionLibraries(log, vouched);
    if (vouched) {
      cursor.takeHints();
    }
    repeated = new RepeatedPages(bytes, 0, vouched ? 0 : bytes.size());
  }

  /** Copies the snapshot, and returns where the file's commands start. */
  long copy() throws IOException {
    out.beginSnapshot(plan.dialect().header());
    if (!plan.hasHeader()) {
      log.info(
          "the snapshot's header is lost; wrote "
              + plan.dialect().header()
              + ", which has all its types");
    }
    List<Stretch> stretches = plan.stretches();
    long at = plan.first();
    for (int i = 0; i < stretches.size(); i++) {
      Stretch stretch = stretches.get(i);
      if (stretch.start() != at || i > 0) {
        crossGap(at, stretch);
      }
      copy(stretch, i + 1 < stretches.size() ? stretches.get(i + 1).start() : bytes.size());
      at = stretch.end();
    }
    out.endSnapshot(plan.dialect().hasChecksum());
    if (!plan.hasEnd()) {
      commandsStart = commandsAfterLostEnd();
      reportBroken(at);
      log.lost(
          "the snapshot is lost from offset "
              + at
              + (commandsStart < bytes.size() ? " to " + commandsStart : " on"));
    }
    for (Stretch copy : plan.copies()) {
      log.lost(
          "left out "
              + Phrases.count(copy.keys(), "key")
              + " "
              + range(copy.start(), copy.end())
              + ": they repeat others, as a misplaced copy of a page does");
    }
    if (!vouched) {
      log.uncertain(
          "no checksum can confirm the recovered keys. Each kept value is validly encoded, but a changed byte inside a string cannot be detected. In an AOF, later commands may also act on keys that were lost");
    }
    return commandsStart;
  }

  private void crossGap(long from, Stretch next) throws IOException {
    reportBroken(from);
    long start = Math.min(from, next.start());
    String size = Phrases.count(next.start() - start, "byte");
    log.lost("gap of " + size + " in the snapshot, " + range(start, next.start()));
    database.resume(next, log);
    cursor.read(next.start(), ValueDepth.SKIP);
    toDoubt = cursor.key == null ? 0 : NEAR - 1;
  }

  /** Names the key at which a gap starts, if its name can be read, and the keys before it. */
  private void reportBroken(long at) throws IOException {
    doubtRecent("it lies just before a gap");
    boolean broken = cursor.read(at, ValueDepth.CHECK_ALL) < 0;
    StoredKey key = cursor.key;
    if (broken && key != null && SnapshotCursor.isText(key.name())) {
      log.lost(key, cursor.problem);
    }
  }

  private void copy(Stretch stretch, long resumesAt) throws IOException {
    // The search has checked every value, unless the checksum made a search needless.
    ValueListener depth = vouched ? ValueDepth.CHECK_ALL : ValueDepth.SKIP;
    long keysLeft = stretch.keys();
    for (long at = stretch.start(), end; at < stretch.end(); at = end) {
      end = cursor.read(at, depth);
      boolean isLast = !stretch.endsSnapshot() && end == stretch.end();
      StoredKey key = cursor.key;
      if (end < 0) {
        log.lost(requireNonNull(key), cursor.problem);
        end = cursor.read(at, ValueDepth.SKIP);
      } else if (cursor.part == Kind.FUNCTION) {
        library(at, end, stretch);
      } else if (key == null) {
        record(at, end, isLast);
      } else if (cursor.part == null) {
        boolean nearGap = toDoubt > 0 || (!stretch.endsSnapshot() && --keysLeft < NEAR);
        Slice name = key.name();
        if (nearGap && !SnapshotCursor.isText(name)) {
          log.lost(key, "it lies beside a gap, and damage may have made it up");
          toDoubt = Math.max(toDoubt - 1, 0);
        } else if (isLast && isHit(key, resumesAt)) {
          log.lost(key, "the damage seems to start inside it");
        } else {
          key(key);
        }
      }
      log.passed(at, end);
      if (end < 0 || (cursor.part == Kind.END)) {
        return;
      }
    }
  }

  /** Returns whether the damage after the last key of a stretch seems to start inside that key. */
  private boolean isHit(StoredKey key, long resumesAt) throws IOException {
    long end = key.offset() + key.size();
    if (resumesAt < end) {
      return true;
    }
    if (bytes.matches(end, "\0\0\0")) {
      return bytes.get(end - 1) == 0;
    }
    // The key is intact if another name can be read after it, or if the file ends before one can.
    var next = new SnapshotCursor(bytes, plan.dialect());
    next.read(end, ValueDepth.SKIP);
    StoredKey following = next.key;
    return (following == null || !SnapshotCursor.isText(following.name()))
        && bytes.size() - end > 64;
  }

  private void key(StoredKey key) throws IOException {
    if (!kept.add(database.number(), key.name())) {
      // Repeated bytes can join the keys at their two ends without a seam.
      doubtRecent("it lies just before a key that comes twice");
      toDoubt = NEAR - 1;
      log.lost(key, "it comes twice, and the first is kept");
      return;
    }
    if (written != database.number()) {
      written = database.number();
      out.selectInSnapshot(written);
    }
    out.copy(bytes, key.offset(), key.offset() + key.size());
    database.countKey();
    if (vouched) {
      return;
    }
    AffectedKey keptKey = log.affected(key, "");
    boolean inRepeat = isInRepeatedPage(key);
    if (toDoubt > 0) {
      toDoubt--;
      log.uncertain(
          keptKey, "it lies just after damage, which may have taken its expiry or its type");
    } else if (mayHideDamage(key)) {
      doubtRecent("it lies just before a key that may hold the damage");
      log.uncertain(keptKey, "it is large enough to hide a damaged page");
    } else if (inRepeat) {
      log.uncertain(
          keptKey,
          "it lies in a page that the file has twice, and may be wrong or in a wrong database");
    } else {
      recent.addLast(keptKey);
      if (recent.size() > NEAR) {
        recent.removeFirst();
      }
    }
  }

  /**
   * Returns whether a key lies across the edge of a repeated page, or was also kept from that
   * page's twin. A misplaced copy of a page can by chance join the bytes around it without leaving
   * a gap.
   */
  private boolean isInRepeatedPage(StoredKey key) {
    long end = key.offset() + key.size();
    boolean crossesEdge = key.offset() / PAGE != (end - 1) / PAGE;
    return repeated.anyIn(key.offset(), end)
        && (crossesEdge || !inRepeatedPages.add(0, key.name()));
  }

  /**
   * Returns whether a key holds a page of zeros. If the checksum fails but no damaged range was
   * found, every key of a page or more may hide the damage.
   */
  private boolean mayHideDamage(StoredKey key) throws IOException {
    if (key.size() >= PAGE && isDamageUnexplained()) {
      return true;
    }
    long end = key.offset() + key.size();
    for (long page = (key.offset() + PAGE - 1) / PAGE * PAGE; page + PAGE <= end; page += PAGE) {
      if (bytes.matches(page, ZERO_PAGE)) {
        return true;
      }
    }
    return false;
  }

  private void record(long at, long end, boolean isLast) throws IOException {
    Kind part = requireNonNull(cursor.part);
    if (part == Kind.DATABASE) {
      database.select(cursor.database());
      written = cursor.database();
      if (!vouched && written >= USUAL_DATABASES) {
        log.uncertain(
            "the number of database "
                + written
                + " may be damaged; the server needs the setting databases "
                + (written + 1L)
                + " or more");
      }
    } else if (part == Kind.DATABASE_SIZE) {
      database.declare(Long.parseLong(new String(cursor.value, ISO_8859_1)));
    }
    // A server sizes its tables by the hints, so those that may be damaged are not copied.
    boolean isHint = part == Kind.DATABASE_SIZE || part == Kind.SLOT_SIZE;
    boolean risky = isHint ? !vouched : isLast && part != Kind.DATABASE;
    if (risky && part == Kind.MODULE_DATA) {
      log.lost(
          "left out the data of module type "
              + cursor.name
              + " at offset "
              + at
              + ": damage may lie inside it");
    } else if (!vouched && part == Kind.FIELD && cursor.name.equals("lua")) {
      log.info(
          "left out the cached script at offset "
              + at
              + ": if it is damaged, Redis 6.2 does not start");
    } else if (part == Kind.END) {
      commandsStart = afterPadding(log, report, bytes, end);
    } else if (!risky) {
      out.copy(bytes, at, end);
    }
  }

  private void library(long at, long end, Stretch stretch) throws IOException {
    var whole = new SnapshotCursor(bytes, plan.dialect(), Integer.MAX_VALUE);
    whole.read(at, ValueDepth.SKIP);
    byte[] source = whole.value;
    long next = end;
    for (int i = 1; i < NEAR && next >= 0 && next < stretch.end(); i++) {
      next = whole.read(next, ValueDepth.SKIP);
    }
    String doubt = null;
    if (at == stretch.start() && at != plan.first()) {
      doubt = "it lies just after a gap";
    } else if (next == stretch.end() && !stretch.endsSnapshot()) {
      doubt = "it lies just before a gap";
    } else if (repeated.anyIn(at, end)) {
      doubt = "it lies in a page that the file has twice";
    } else if (isDamageUnexplained()) {
      doubt = "the checksum fails, and the changed bytes may be in it";
    }
    if (libraries.keep(source, at, doubt)) {
      out.copy(bytes, at, end);
    }
  }

  /** Returns whether the checksum fails although no damaged range was found. */
  private boolean isDamageUnexplained() {
    return report.badChecksum != null && plan.stretches().size() == 1;
  }

  /**
   * Skips what a server ignores after a snapshot file's end, or the marker that {@code redis-cli
   * --rdb -} adds.
   */
  static long afterPadding(SalvageLog log, FileSurvey report, FileBytes bytes, long end)
      throws IOException {
    boolean isMarker = bytes.size() - end == 40 && Trailer.isSyncDelimiter(bytes.read(end, 40));
    boolean isZeros = !SnapshotPlan.mayHaveCommands(report) && bytes.isZerosFrom(end);
    // The reader counts padding as part of the snapshot, but a false end looks padded too.
    long padded = report.isVouchedFor() ? Math.max(end, report.snapshotLength) : end;
    long next = isMarker || isZeros ? bytes.size() : padded;
    if (next > end && !isMarker) {
      log.info("left out " + Phrases.count(next - end, "byte") + " after the snapshot's end");
    }
    return next;
  }

  /**
   * Returns where the log starts after a snapshot whose end is lost. Strings in a snapshot can hold
   * RESP, but more keys follow those. Commands therefore count only if they continue to the end of
   * the file, and that end is not inside a key.
   */
  private long commandsAfterLostEnd() throws IOException {
    boolean endsInKey =
        cursor.read(plan.end(), ValueDepth.SKIP) < 0 && cursor.key != null && cursor.ranOutOfBytes;
    if (endsInKey || !SnapshotPlan.mayHaveCommands(report)) {
      return bytes.size();
    }
    var finder = new RecordFinder(bytes, RecordFinder.CRLF);
    long start = bytes.size();
    long firstDoubtful = -1;
    long doubtful = 0;
    for (RecordFinder.Run run = finder.nextRun(plan.end());
        run != null;
        run = finder.nextRun(run.end())) {
      if (run.isTrusted() && finder.end(run.end()) < 0 && finder.reach() == bytes.size()) {
        start = run.start();
        break;
      }
      if (run.isTrusted()) {
        firstDoubtful = doubtful == 0 ? run.start() : firstDoubtful;
        doubtful += run.commands();
      }
    }
    if (doubtful > 0) {
      log.lost(
          "left out what looks like "
              + Phrases.count(doubtful, "command")
              + " from offset "
              + firstDoubtful
              + " on, which may be the content of the snapshot's strings. To judge them, copy them out with tail -c +"
              + (firstDoubtful + 1)
              + " and dump that");
    }
    return start;
  }

  private void doubtRecent(String why) {
    recent.forEach(key -> log.uncertain(key, why));
    recent.clear();
  }
}
