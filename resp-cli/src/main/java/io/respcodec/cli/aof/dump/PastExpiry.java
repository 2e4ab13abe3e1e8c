package io.respcodec.cli.aof.dump;

import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import java.time.Instant;

/** Recognises the replayed commands whose key a live server drops as soon as it has run them. */
final class PastExpiry {
  private PastExpiry() {}

  /** Servers log every key's expiry in one of these forms, as Unix milliseconds. */
  static boolean isSetBy(Command command, Instant now) {
    int last = command.size() - 1;
    if (last < 2) {
      return false;
    }
    if (command.is(0, "SET")) {
      return last > 3 && command.is(last - 1, "PXAT") && isPast(command, last, now);
    }
    if (command.is(0, "RESTORE")) {
      for (int option = 4; option <= last; option++) {
        if (command.is(option, "ABSTTL")) {
          return isPast(command, 2, now);
        }
      }
    }
    return command.is(0, "PEXPIREAT") && isPast(command, 2, now);
  }

  private static boolean isPast(Command command, int index, Instant now) {
    try {
      long time = command.asLong(index);
      return time > 0 && time <= now.toEpochMilli();
    } catch (CommandException e) {
      return false;
    }
  }
}
