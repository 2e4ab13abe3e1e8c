package io.respcodec.cli.aof.repair;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.PartWriter;
import io.respcodec.cli.aof.survey.FileReport;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.Text;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.damage.RecordFinder;
import io.respcodec.nio.damage.SnapshotCursor;
import io.respcodec.nio.damage.SnapshotFinder.Stretch;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.SnapshotListener.Part;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.Trailer;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Copies the keys of a snapshot that pass a server's checks, each once. Damage inside a string
 * passes them too, so it names every kept key that the damage may have touched.
 */
final class SnapshotSalvage {
  /** Damage that starts in one key can read as a key or two more before it shows. */
  private static final int NEAR = 3;

  private static final int PAGE = RepeatedPages.PAGE;
  private static final String ZERO_PAGE = "\0".repeat(PAGE);
  private static final int USUAL_DATABASES = 16;
  private static final int MAX_NAMES = 1000;

  private final Terminal terminal;
  private final FileReport report;
  private final FileBytes bytes;
  private final SnapshotPlan plan;
  private final SnapshotCursor cursor;
  private final boolean vouched;
  private final RepeatedPages repeated;
  private final Fingerprints kept = Fingerprints.forKeys();
  private final KeptDatabase database = new KeptDatabase();

  /** The last few keys that were kept and not named, and how many of the next are to be named. */
  private final Deque<byte[]> recent = new ArrayDeque<>();

  private int toName;
  private int written;
  private long keys;
  private long names;
  private long commandsStart;

  private SnapshotSalvage(Terminal terminal, FileReport report, FileBytes bytes, SnapshotPlan plan)
      throws IOException {
    this.terminal = terminal;
    this.report = report;
    this.bytes = bytes;
    this.plan = plan;
    cursor = new SnapshotCursor(bytes, plan.dialect());
    vouched = plan.hasHeader() && report.isVouchedFor();
    repeated = new RepeatedPages(bytes, vouched ? 0 : bytes.size());
  }

  /** Returns null if the file, whose content begins at {@code start}, holds no snapshot. */
  static @Nullable SnapshotSalvage of(
      Terminal terminal, FileReport report, FileBytes bytes, long start) throws IOException {
    SnapshotPlan plan = SnapshotPlan.of(report, bytes, start);
    return plan == null ? null : new SnapshotSalvage(terminal, report, bytes, plan);
  }

  boolean hasEnd() {
    return plan.hasEnd();
  }

  /** Returns where the file's commands start, once the snapshot has been copied. */
  long commandsStart() {
    return commandsStart;
  }

  /** Returns how many keys it kept. */
  long copyTo(PartWriter out) throws IOException {
    out.beginSnapshot(plan.dialect().header());
    if (!plan.hasHeader()) {
      note(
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
      copy(stretch, i + 1 < stretches.size() ? stretches.get(i + 1).start() : bytes.size(), out);
      at = stretch.end();
    }
    out.endSnapshot(plan.dialect().hasChecksum());
    commandsStart = plan.hasEnd() ? afterEndMark(plan.end()) : commandsAfterLostEnd();
    if (!plan.hasEnd()) {
      reportBroken(at);
      note(
          "the snapshot is lost from offset "
              + at
              + (commandsStart < bytes.size() ? " to " + commandsStart : " on"));
    }
    for (Stretch copy : plan.copies()) {
      note(
          "left out "
              + Phrases.count(copy.keys(), "key")
              + " from offset "
              + copy.start()
              + " to "
              + copy.end()
              + ": they repeat others, as a misplaced copy of a page does");
    }
    if (!vouched) {
      note(
          "uncertain: no checksum vouches for the snapshot. Each kept value has a valid form, but a changed byte inside a string cannot be seen, and later commands may act on keys that are gone");
    }
    if (names > MAX_NAMES) {
      note("... and " + (names - MAX_NAMES) + " more keys that are left out or uncertain");
    }
    return keys;
  }

  private void crossGap(long from, Stretch next) throws IOException {
    reportBroken(from);
    long start = Math.min(from, next.start());
    note(
        "gap of "
            + Phrases.count(next.start() - start, "byte")
            + " in the snapshot, from offset "
            + start
            + " to "
            + next.start());
    String doubt = database.resume(next);
    if (doubt != null) {
      note("uncertain: " + doubt);
    }
    cursor.read(next.start(), ValueDepth.SKIP);
    toName = cursor.key() == null ? 0 : NEAR - 1;
  }

  /** Names the key at which a gap starts, if its name can be read, and the keys before it. */
  private void reportBroken(long at) throws IOException {
    doubtRecent("it lies just before a gap");
    boolean broken = cursor.read(at, ValueDepth.CHECK_ALL) < 0;
    StoredKey key = cursor.key();
    if (broken && key != null && SnapshotCursor.isText(key.name())) {
      leaveOut(key, cursor.problem());
    }
  }

  private void copy(Stretch stretch, long resumesAt, PartWriter out) throws IOException {
    // The search has checked every value, unless the checksum made a search needless.
    ValueListener depth = vouched ? ValueDepth.CHECK_ALL : ValueDepth.SKIP;
    long keysLeft = stretch.keys();
    for (long at = stretch.start(), end; at < stretch.end(); at = end) {
      end = cursor.read(at, depth);
      boolean isLast = !stretch.endsSnapshot() && end == stretch.end();
      StoredKey key = cursor.key();
      if (end < 0) {
        leaveOut(requireNonNull(key), cursor.problem());
        end = cursor.read(at, ValueDepth.SKIP);
      } else if (key == null) {
        record(at, end, isLast, out);
      } else if (cursor.part() == null) {
        boolean nearGap = toName > 0 || (!stretch.endsSnapshot() && --keysLeft < NEAR);
        Slice name = key.name();
        if (nearGap && !SnapshotCursor.isText(name)) {
          leaveOut(key, "it lies beside a gap, and damage may have made it up");
          toName = Math.max(toName - 1, 0);
        } else if (isLast && isHit(key, resumesAt)) {
          leaveOut(key, "the damage seems to start inside it");
        } else {
          key(key, out);
        }
      }
      terminal.progress(end, bytes.size());
      if (end < 0 || (cursor.part() == Part.END)) {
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
    // It does not if a name can be read after it, or if the file ends before one can.
    var next = new SnapshotCursor(bytes, plan.dialect());
    next.read(end, ValueDepth.SKIP);
    StoredKey following = next.key();
    return (following == null || !SnapshotCursor.isText(following.name()))
        && bytes.size() - end > 64;
  }

  private void key(StoredKey key, PartWriter out) throws IOException {
    if (!kept.add(database.number(), key.name())) {
      // Repeated bytes can join the keys at their two ends without a seam.
      doubtRecent("it lies just before a key that comes twice");
      toName = NEAR - 1;
      leaveOut(key, "it comes twice, and the first is kept");
      return;
    }
    if (written != database.number()) {
      written = database.number();
      out.selectInSnapshot(written);
    }
    out.copy(bytes, key.offset(), key.offset() + key.size());
    database.count();
    keys++;
    if (vouched) {
      return;
    }
    boolean inRepeat = repeated.castDoubtOn(key);
    if (toName > 0) {
      toName--;
      doubt(
          key.name().bytes(),
          "it lies just after damage, which may have taken its expiry or its type");
    } else if (mayHideDamage(key)) {
      doubtRecent("it lies just before a key that may hold the damage");
      doubt(key.name().bytes(), "it is large enough to hide a damaged page");
    } else if (inRepeat) {
      doubt(
          key.name().bytes(),
          "it lies in a page that the file has twice, and may be wrong or in a wrong database");
    } else {
      recent.addLast(key.name().bytes());
      if (recent.size() > NEAR) {
        recent.removeFirst();
      }
    }
  }

  /**
   * Any large key may if a failed checksum has no gap to explain it; else one with a page of zeros.
   */
  private boolean mayHideDamage(StoredKey key) throws IOException {
    if (key.size() >= PAGE && report.badChecksum != null && plan.stretches().size() == 1) {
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

  private void record(long at, long end, boolean isLast, PartWriter out) throws IOException {
    Part part = requireNonNull(cursor.part());
    if (part == Part.DATABASE) {
      database.select(cursor.database());
      written = cursor.database();
      if (!vouched && written >= USUAL_DATABASES) {
        note(
            "uncertain: the number of database "
                + written
                + " may be damaged; the server needs the setting databases "
                + (written + 1L)
                + " or more");
      }
    } else if (part == Part.DATABASE_SIZE) {
      database.declare(Long.parseLong(new String(cursor.value(), ISO_8859_1)));
    }
    // A server sizes its tables by the hints, and does not start on a library that does not
    // compile.
    boolean isHint = part == Part.DATABASE_SIZE || part == Part.SLOT_SIZE;
    boolean risky =
        isHint
            ? !vouched
            : (isLast && part != Part.DATABASE)
                || (!vouched && part == Part.FUNCTION && !isSource(at));
    if (risky && (part == Part.FUNCTION || part == Part.MODULE_DATA)) {
      note(
          "left out the "
              + (part == Part.FUNCTION
                  ? "function library"
                  : "data of module type " + cursor.name())
              + " at offset "
              + at
              + ": damage may lie inside it");
    } else if (!risky && part != Part.END) {
      out.copy(bytes, at, end);
    }
  }

  /** Returns whether the function library at {@code offset} is text from start to end. */
  private boolean isSource(long offset) throws IOException {
    var whole = new SnapshotCursor(bytes, plan.dialect(), Integer.MAX_VALUE);
    whole.read(offset, ValueDepth.SKIP);
    return new String(whole.value(), ISO_8859_1)
        .chars()
        .allMatch(c -> c >= ' ' || Character.isWhitespace(c));
  }

  private long afterEndMark(long end) throws IOException {
    return bytes.size() - end == 40 && Trailer.isEndMark(bytes.read(end, 40)) ? bytes.size() : end;
  }

  /**
   * Strings in a snapshot can hold RESP, but a snapshot's end or more keys come after those. So
   * only commands that go on to the end of the file are commands, unless that ends inside a key.
   */
  private long commandsAfterLostEnd() throws IOException {
    boolean endsInKey =
        cursor.read(plan.end(), ValueDepth.SKIP) < 0
            && cursor.key() != null
            && cursor.problem().contains("file ends");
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
      note(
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
    recent.forEach(name -> doubt(name, why));
    recent.clear();
  }

  private void doubt(byte[] name, String why) {
    if (names++ < MAX_NAMES) {
      note("uncertain: kept the key " + Text.quoted(name) + ", but " + why);
    }
  }

  private void leaveOut(StoredKey key, String why) {
    if (names++ < MAX_NAMES) {
      byte[] name = key.name().bytes();
      byte[] shown =
          SnapshotCursor.isText(key.name()) ? name : Arrays.copyOf(name, Math.min(name.length, 64));
      note("left out the key " + Text.quoted(shown) + " at offset " + key.offset() + ": " + why);
    }
  }

  private void note(String text) {
    terminal.note(report.file.name() + ": " + text);
  }
}
