package io.respcodec.cli.aof.repair;

import io.respcodec.cli.aof.files.PartWriter;
import io.respcodec.cli.aof.survey.Survey;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.damage.RecordFinder;
import io.respcodec.nio.damage.UnfinishedTransaction;
import java.io.IOException;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Copies the whole commands and whole transactions of one file, across gaps. */
final class CommandSalvage {
  private static final int MAX_UNKNOWN_NAMES = 20;

  /** A place in both files, and how many commands had been kept by then. */
  private record Point(long offset, PartWriter.Mark mark, long commands) {}

  private final Terminal terminal;
  private final String name;
  private final FileBytes bytes;
  private final PartWriter out;
  private final boolean keepUnfinished;
  private final String lineEnd;
  private final RecordFinder finder;
  private final Set<String> unknownNames = new HashSet<>();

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
      Terminal terminal,
      String name,
      FileBytes bytes,
      PartWriter out,
      long start,
      boolean keepUnfinished)
      throws IOException {
    this.keepUnfinished = keepUnfinished;
    this.terminal = terminal;
    this.name = name;
    this.bytes = bytes;
    this.out = out;
    at = start;
    lineEnd = RecordFinder.lineEndAt(bytes, start);
    finder = new RecordFinder(bytes, lineEnd);
  }

  /** Returns how many commands it kept. They may start {@code afterGap}. */
  long copy(boolean afterGap) throws IOException {
    if (!lineEnd.equals(RecordFinder.CRLF)) {
      note("restoring CRLF line endings; a command whose value had its own changed is a gap");
    }
    if (afterGap) {
      resumeAfterGap(false);
    }
    for (long records = 0; at < bytes.size(); records++) {
      if (at == writesFrom) {
        dropTransaction("which has no EXEC");
        note(
            "uncertain: the commands from offset "
                + at
                + " are kept, as they seem to have been written after that transaction");
      }
      long end = finder.end(at);
      if (end < 0) {
        skipGap(finder.afterFailure(at), finder.reach());
      } else {
        take(end);
        at = end;
      }
      if (records % 1024 == 0) {
        terminal.progress(at, bytes.size());
      }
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
      warnIfUnknown(command);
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
      note(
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
      note(
          "uncertain: the commands from offset "
              + suspect.offset()
              + " to "
              + at
              + " lie between two gaps, and may be part of a transaction");
    }
    suspectSpansGap = suspect != null && suspectWasOpen;
    long passedOver = 0;
    RecordFinder.Run run = finder.nextRun(searchFrom);
    for (; run != null && !run.isTrusted(); run = finder.nextRun(run.end())) {
      passedOver += run.commands();
    }
    long end = run == null ? bytes.size() : run.start();
    note(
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
      note("uncertain: the commands from offset " + at + " may be part of the damaged one's value");
    }
    resumeAfterGap(wasOpen);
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
        note(
            "uncertain: "
                + Phrases.count(atStake, "command")
                + " in it may be later writes of a restarted server; --keep-unfinished keeps them");
      }
      transaction = null;
    }
  }

  private void dropSecondHalf(long end) throws IOException {
    if (suspect == null || keepUnfinished) {
      note("left out the EXEC at offset " + at + ", which has no MULTI");
      return;
    }
    drop(
        suspect,
        "the end of a transaction that lost its start, from offset "
            + suspect.offset()
            + " to "
            + end);
    if (suspectSpansGap) {
      note(
          "uncertain: if the first gap held an EXEC and the last a MULTI, those between them were"
              + " ordinary commands");
    }
    suspect = null;
    unselectedFrom = unselectedFrom < 0 ? -1 : end;
  }

  private void drop(Point from, String what) throws IOException {
    note("left out " + what + " (" + Phrases.count(commands - from.commands(), "command") + ")");
    out.rollBack(from.mark());
    commands = from.commands();
  }

  private void settleTransaction() {
    if (suspect != null && suspectWasOpen && suspect.commands() < commands) {
      note(
          "uncertain: the commands from offset "
              + suspect.offset()
              + " are kept, as the transaction's EXEC seems to have been in the gap");
    }
    suspect = null;
  }

  private void settleDatabase() {
    if (unselectedFrom >= 0 && unselectedFrom < at) {
      note(
          "uncertain: the gap may have held a SELECT; the commands from offset "
              + unselectedFrom
              + " to "
              + at
              + " stay in database "
              + database);
    }
    unselectedFrom = -1;
  }

  private void warnIfUnknown(Command command) {
    if (!CommandKeys.isKnown(command)
        && unknownNames.size() < MAX_UNKNOWN_NAMES
        && unknownNames.add(command.string(0).toUpperCase(Locale.ROOT))) {
      note("offset " + at + ": " + Survey.unknown(command.bytes(0)));
    }
  }

  private Point here() {
    return new Point(at, out.mark(), commands);
  }

  private void note(String text) {
    terminal.note(name + ": " + text);
  }
}
