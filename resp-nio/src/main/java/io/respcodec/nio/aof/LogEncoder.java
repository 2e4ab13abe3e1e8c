package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.internal.SelectedDatabase;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Encodes commands for a log, with the {@code SELECT}, {@code MULTI}, {@code EXEC} and timestamps
 * that they need. It is not thread-safe.
 */
final class LogEncoder {
  private static final int UNKNOWN = -1;

  private RespWriter pending = new RespWriter(RespVersion.RESP2);
  private final SelectedDatabase selected = new SelectedDatabase();
  private long second;

  LogEncoder() {
    forgetState();
  }

  /** Throws unless {@code command} can be logged as it is. Only a transaction may hold SELECT. */
  static void requireLoggable(int database, Command command, boolean inTransaction) {
    if (database < 0) {
      throw new IllegalArgumentException("there is no database " + database);
    }
    boolean badSelect =
        command.is(0, "SELECT") && !(inTransaction && CommandLog.selected(command, UNKNOWN) >= 0);
    if (badSelect || command.is(0, "MULTI") || command.is(0, "EXEC") || command.is(0, "DISCARD")) {
      String name = command.string(0).toUpperCase(Locale.ROOT);
      throw new IllegalArgumentException(
          "cannot log this " + name + ": the writer adds SELECT, MULTI and EXEC");
    }
    for (int i = 0; i < command.size(); i++) {
      if (command.length(i) < command.wireLength(i)) {
        throw new IllegalArgumentException("argument " + i + " was truncated");
      }
    }
  }

  /** Returns what has been encoded and not yet drained. */
  RespWriter bytes() {
    return pending;
  }

  /** Encodes into {@code empty} from now on, and returns the writer that was in use. */
  RespWriter continueIn(RespWriter empty) {
    RespWriter full = pending;
    pending = empty;
    return full;
  }

  /** Makes the next command state its database and time again, as it must in a new file. */
  void forgetState() {
    selected.set(SelectedDatabase.UNKNOWN);
    second = UNKNOWN;
  }

  /** Runs {@code entry}, and returns how many bytes it added. If it throws, they are removed. */
  long addWhole(Consumer<LogEncoder> entry) {
    long before = pending.pendingBytes();
    long mark = pending.mark();
    try {
      entry.accept(this);
    } catch (RuntimeException | Error e) {
      pending.rollback(mark);
      forgetState();
      throw e;
    }
    return pending.pendingBytes() - before;
  }

  /** Adds the time if there is a clock, and it has reached a new second. */
  LogEncoder addTimestamp(@Nullable InstantSource clock) {
    long now = clock == null ? UNKNOWN : clock.instant().getEpochSecond();
    if (now > second) {
      ByteBuffer line = US_ASCII.encode("#TS:" + now + "\r\n");
      pending.raw(line, 0, line.limit());
      second = now;
    }
    return this;
  }

  void add(int wanted, Command command) {
    select(wanted);
    command.writeTo(pending);
  }

  /**
   * Adds a transaction, with a SELECT only where the next command needs one. A restarted server
   * begins with a SELECT whether or not it is needed, so a needless one in a torn transaction would
   * look like later writes, and the tail could not be truncated.
   */
  void addTransaction(int first, List<Command> commands) {
    int wanted = first;
    boolean begun = false;
    for (Command command : commands) {
      if (command.is(0, "SELECT")) {
        wanted = CommandLog.selected(command, wanted);
        continue;
      }
      select(wanted);
      if (!begun) {
        pending.command("MULTI");
        begun = true;
      }
      command.writeTo(pending);
    }
    if (begun) {
      pending.command("EXEC");
    }
  }

  private void select(int wanted) {
    Command select = selected.switchTo(wanted);
    if (select != null) {
      select.writeTo(pending);
    }
  }
}
