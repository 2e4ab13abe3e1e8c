package io.respcodec.tools.salvage;

import static io.respcodec.tools.files.Phrases.range;

import io.respcodec.command.Command;
import io.respcodec.nio.damage.RecordFinder;
import io.respcodec.nio.damage.UnfinishedTransaction;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.tools.files.PartWriter;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.Notice;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Copies the whole commands and whole transactions of one file, across gaps. */
final class CommandSalvage {
  /** A position in the input and in the output, and how many commands had been kept by then. */
  private record Point(long offset, PartWriter.Mark mark, long commands) {}

  private final SalvageLog log;
  private final FileBytes bytes;
  private final PartWriter out;
  private final boolean keepUnfinished;
  private final String lineEnd;
  private final RecordFinder finder;
  private final CopiedPages copies;

  private long at;
  private long commands;
  private int database;

  /** The open transaction's MULTI. */
  private @Nullable Point transaction;

  /** Where ordinary writes start inside the open transaction, which never ends; or -1. */
  private long writesFrom = -1;

  /** How many of its commands may be such writes, where the bytes cannot tell. */
  private long atStake;

  /** The end of a gap that may lie inside a transaction: an EXEC with no MULTI would show that. */
  private @Nullable Point suspect;

  /** Whether a transaction was open when that gap began. */
  private boolean suspectWasOpen;

  /** Whether another gap has followed that one. */
  private boolean suspectSpansGap;

  /** Where the commands start whose database a gap may have changed, or -1. */
  private long unselectedFrom = -1;

  CommandSalvage(
      SalvageLog log, FileBytes bytes, PartWriter out, long start, boolean keepUnfinished)
      throws IOException {
    this.keepUnfinished = keepUnfinished;
    this.log = log;
    this.bytes = bytes;
    this.out = out;
    at = start;
    lineEnd = RecordFinder.lineEndAt(bytes, start);
    finder = new RecordFinder(bytes, lineEnd);
    copies = new CopiedPages(bytes, start, lineEnd, log);
  }

  /** Returns how many commands it kept. {@code afterGap} says that a gap precedes the first one. */
  long copy(boolean afterGap) throws IOException {
    if (!lineEnd.equals(RecordFinder.CRLF)) {
      log.info("restoring CRLF line endings; a command whose value had its own changed is a gap");
    }
    if (afterGap) {
      resumeAfterGap(false);
    }
    while (at < bytes.size()) {
      long start = at;
      if (at == writesFrom) {
        dropTransaction("which has no EXEC");
        doubtFrom(at, "are kept, as they seem to have been written after that transaction");
      }
      long end = finder.end(at);
      long afterCopy = copies.endOfCopyIn(at, end);
      if (end < 0) {
        skipGap(finder.afterFailure(at), finder.reach());
      } else if (afterCopy >= 0) {
        skipGap(afterCopy, at);
      } else {
        take(end);
        at = end;
      }
      log.passed(start, at);
    }
    dropTransaction("which has no EXEC");
    settleTransaction();
    settleDatabase();
    return commands;
  }

  private void take(long end) throws IOException {
    if (finder.count() == 0) {
      boolean changed = bytes.matches(end - lineEnd.length(), lineEnd);
      out.copy(bytes, at, end - (changed ? lineEnd.length() : 1));
      out.write(RecordFinder.CRLF);
      return;
    }
    Command command = Command.of(finder.word(0));
    if (command.is(0, "SELECT")) {
      select();
    } else if (command.is(0, "MULTI")) {
      dropTransaction("which has no EXEC before the next MULTI");
      settleTransaction();
      if (!begin()) {
        return;
      }
    } else if (!command.is(0, "EXEC")) {
      out.select(database);
      log.unknownCommands.add(command, log.fileName(), at);
    } else if (transaction == null) {
      dropSecondHalf(end);
      return;
    } else {
      transaction = null;
    }
    write(end);
    commands++;
  }

  /** Opens the transaction whose MULTI is here, or returns false if that is to be left out. */
  private boolean begin() throws IOException {
    UnfinishedTransaction unfinished = UnfinishedTransaction.at(finder, at, database);
    if (unfinished != null && keepUnfinished) {
      log.info(
          "the MULTI at offset "
              + at
              + " never ends; kept its "
              + Phrases.count(unfinished.commands(), "command")
              + " as ordinary writes");
      return false;
    }
    writesFrom = unfinished == null ? -1 : unfinished.writesFrom();
    atStake = unfinished == null ? 0 : unfinished.atStake();
    out.select(database);
    transaction = here();
    var unused = finder.end(at); // The look ahead has moved the finder off the MULTI.
    return true;
  }

  private void select() throws IOException {
    int selected = finder.selected();
    if (selected >= 0) {
      settleDatabase();
      database = selected;
      out.selected(database);
    }
  }

  private void write(long end) throws IOException {
    if (lineEnd.equals(RecordFinder.CRLF)) {
      out.copy(bytes, at, end);
      return;
    }
    out.write("*" + finder.count() + RecordFinder.CRLF);
    finder.end(
        at,
        (start, length) -> {
          out.write("$" + length + RecordFinder.CRLF);
          out.copy(bytes, start, start + length);
          out.write(RecordFinder.CRLF);
        });
  }

  /** Moves to the next commands that can be trusted. The broken record came up to {@code reach}. */
  private void skipGap(long searchFrom, long reach) throws IOException {
    boolean wasOpen = transaction != null;
    dropTransaction("which the damage cuts short");
    settleDatabase();
    if (suspect != null && !suspectWasOpen && suspect.commands() < commands) {
      log.uncertain(
          "the commands "
              + range(suspect.offset(), at)
              + " lie between two gaps, and may be part of a transaction");
    }
    suspectSpansGap = suspect != null && suspectWasOpen;
    long passedOver = 0;
    RecordFinder.Run run = nextRun(searchFrom);
    for (; run != null && !run.isTrusted(); run = nextRun(run.end())) {
      passedOver += run.commands();
    }
    long end = run == null ? bytes.size() : run.start();
    log.lost(
        "gap of "
            + Phrases.count(end - at, "byte")
            + " from offset "
            + at
            + " to "
            + (run == null ? "the end" : end)
            + (passedOver == 0
                ? ""
                : "; left out what looks like "
                    + Phrases.count(passedOver, "command")
                    + " in it: too few in a row, or part of a value"));
    at = end;
    if (run == null) {
      return;
    }
    // A value whose header is lost shows only by its own line ending, as a blank line would too.
    if (run.end() <= reach || bytes.matches(run.end(), lineEnd)) {
      doubtFrom(at, "may be part of the damaged one's value");
    }
    resumeAfterGap(wasOpen);
  }

  /** Returns the next run of commands that does not start in a misplaced copy of a page. */
  private RecordFinder.@Nullable Run nextRun(long from) throws IOException {
    RecordFinder.Run run = finder.nextRun(from);
    for (long end; run != null && (end = copies.endOfCopyIn(run.start(), run.start() + 1)) >= 0; ) {
      run = finder.nextRun(end);
    }
    return run;
  }

  private void resumeAfterGap(boolean wasOpen) {
    unselectedFrom = at;
    if (suspect == null || !suspectWasOpen) {
      suspect = here();
      suspectWasOpen = wasOpen;
    }
  }

  private void dropTransaction(String why) throws IOException {
    if (transaction != null) {
      drop(transaction, "the transaction at offset " + transaction.offset() + ", " + why);
      if (atStake > 0) {
        log.note(
            Notice.Kind.UNFINISHED_TRANSACTION,
            Phrases.count(atStake, "command") + " in it may be later writes of a restarted server",
            "");
      }
      transaction = null;
    }
  }

  private void dropSecondHalf(long end) throws IOException {
    if (suspect == null || keepUnfinished) {
      log.lost("left out the EXEC at offset " + at + ", which has no MULTI");
      return;
    }
    drop(suspect, "the end of a transaction that lost its start, " + range(suspect.offset(), end));
    if (suspectSpansGap) {
      log.uncertain(
          "if the first gap held an EXEC and the last a MULTI, those between them were"
              + " ordinary commands");
    }
    suspect = null;
    unselectedFrom = unselectedFrom < 0 ? -1 : end;
  }

  private void drop(Point from, String what) throws IOException {
    log.lost(
        "left out " + what + " (" + Phrases.count(commands - from.commands(), "command") + ")");
    out.rollBack(from.mark());
    commands = from.commands();
  }

  private void settleTransaction() {
    if (suspect != null && suspectWasOpen && suspect.commands() < commands) {
      doubtFrom(
          suspect.offset(), "are kept, as the transaction's EXEC seems to have been in the gap");
    }
    suspect = null;
  }

  private void settleDatabase() {
    if (unselectedFrom >= 0 && unselectedFrom < at) {
      log.uncertain(
          "the gap may have held a SELECT; the commands "
              + range(unselectedFrom, at)
              + " stay in database "
              + database);
    }
    unselectedFrom = -1;
  }

  private void doubtFrom(long offset, String doubt) {
    log.uncertain("the commands from offset " + offset + " " + doubt);
  }

  private Point here() {
    return new Point(at, out.mark(), commands);
  }
}
