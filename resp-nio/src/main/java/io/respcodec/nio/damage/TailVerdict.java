package io.respcodec.nio.damage;

import io.respcodec.nio.aof.AofException.Kind;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.disk.FileName;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Whether it is safe to truncate a file before a fault in its commands. {@code AofWriter} and
 * {@code AofRepair} both follow this verdict, so they never disagree.
 *
 * @param cause the likely cause, as a clause
 * @param goodFrom where the good commands start that a cut would lose, or -1
 * @param lookalikes how many other things after the fault look like commands
 * @param transaction the transaction that is open at the fault
 */
public record TailVerdict(
    Finding finding,
    String cause,
    long goodFrom,
    long lookalikes,
    @Nullable UnfinishedTransaction transaction) {

  /** This many commands are too many to cut on a guess. */
  private static final int MANY = 10;

  /** What lies after the fault. Only {@link #NOTHING_WHOLE} allows truncating. */
  public enum Finding {
    /** No whole command follows, as after a torn write. */
    NOTHING_WHOLE,
    /** The whole file was changed in a way that salvage may undo. */
    EDITED_FILE,
    /** The whole file was turned into another encoding. */
    RECODED_FILE,
    /** The start is overwritten, and the rest may be a snapshot. */
    LOST_START,
    /** Ordinary writes follow, inside a transaction that never ends. */
    LATER_WRITES,
    /** An open transaction holds so many commands that they are probably later writes. */
    DOUBTFUL_WRITES,
    /** Whole commands follow in the same file. */
    WHOLE_COMMANDS,
    /** Later files hold more commands. */
    LATER_FILES
  }

  /**
   * Judges a fault.
   *
   * @param file null for a stream or a compressed file, which is not searched for later commands
   * @param later the files that a server loads after it
   */
  public static TailVerdict of(Fault fault, @Nullable Path file, List<Path> later)
      throws IOException {
    // A rewrite that dies early leaves an empty file after a torn log; a base is never torn.
    boolean isLast =
        later.stream()
            .map(Path::toFile)
            .allMatch(next -> !fault.inBase() && next.isFile() && next.length() == 0);
    String edit = Causes.ofWholeFile(fault);
    if (edit != null) {
      Finding finding = Causes.isUtf16(fault) ? Finding.RECODED_FILE : Finding.EDITED_FILE;
      return new TailVerdict(finding, edit, -1, 0, null);
    }
    if (file == null) {
      return ofNothingWhole(fault, isLast, 0, null);
    }
    try (var bytes = new FileBytes(file)) {
      if (fault.isAtForeignStart()
          && fault.found().startsWith("\0")
          && (FileName.of(file).isSnapshot() || !bytes.isZerosFrom(fault.offset()))) {
        String cause =
            "zeros have overwritten the start of the file, which may have been a snapshot";
        return new TailVerdict(Finding.LOST_START, cause, -1, 0, null);
      }
      return search(fault, new RecordFinder(bytes, RecordFinder.CRLF), isLast);
    }
  }

  private static TailVerdict search(Fault fault, RecordFinder finder, boolean isLast)
      throws IOException {
    UnfinishedTransaction open =
        fault.thrown().validUpTo() < fault.lastEnd()
            ? UnfinishedTransaction.at(
                finder, fault.thrown().validUpTo(), fault.databaseBeforeMulti())
            : null;
    if (open != null && open.writesFrom() >= 0) {
      String cause =
          "a server was restarted on a torn transaction and wrote on, or an EXEC is damaged";
      return new TailVerdict(Finding.LATER_WRITES, cause, open.writesFrom(), 0, open);
    }
    if (open != null && open.atStake() >= MANY && fault.is(Kind.OPEN_TRANSACTION)) {
      String cause =
          "an open MULTI: the server stopped before EXEC, and may have been restarted since";
      return new TailVerdict(Finding.DOUBTFUL_WRITES, cause, -1, 0, open);
    }
    long lookalikes = 0;
    for (RecordFinder.Run run = finder.nextRun(fault.lastEnd() + 1);
        run != null;
        run = finder.nextRun(run.end())) {
      // One command is a reason to let the operator decide if it lies past the first wrong byte,
      // or if it ends the file: a write is seldom torn just where a command inside its value ends.
      boolean outOfPlace =
          fault.is(Kind.MALFORMED) ? run.start() >= fault.offset() : run.endsFile();
      if (run.isTrusted() || (outOfPlace && !run.isValue())) {
        String cause = Causes.ofPlace(fault, true);
        return new TailVerdict(Finding.WHOLE_COMMANDS, cause, run.start(), lookalikes, open);
      }
      lookalikes += run.commands();
    }
    return ofNothingWhole(fault, isLast, lookalikes, open);
  }

  private static TailVerdict ofNothingWhole(
      Fault fault, boolean isLast, long lookalikes, @Nullable UnfinishedTransaction open) {
    String cause =
        isLast || fault.is(Kind.MALFORMED)
            ? Causes.ofPlace(fault, false)
            : "an incomplete copy, as a crash tears only the last file";
    Finding finding = isLast ? Finding.NOTHING_WHOLE : Finding.LATER_FILES;
    return new TailVerdict(finding, cause, -1, lookalikes, open);
  }

  public boolean mayCut() {
    return finding == Finding.NOTHING_WHOLE;
  }
}
