package io.respcodec.cli.aof.servers;

import io.respcodec.command.Command;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;

/**
 * Recognises the replayed commands whose key or field a live server drops as soon as it has run
 * them.
 */
final class PastExpiry {
  private static final String[] ABSOLUTE = {"PXAT", "EXAT"};

  private PastExpiry() {}

  /** Takes a command and its name in upper case. */
  static boolean isSetBy(String name, Command command, long nowMillis) {
    return switch (name) {
      // To RESTORE, 0 means no expiry.
      case "RESTORE", "RESTORE-ASKING" ->
          Edits.indexOf(command, 4, "ABSTTL") >= 0
              && Edits.number(command, 2) > 0
              && isPast(command, 2, nowMillis);
      case "PEXPIREAT", "HPEXPIREAT" -> isPast(command, 2, nowMillis);
      case "EXPIREAT", "HEXPIREAT" -> isPast(command, 2, nowMillis / 1000);
      case "SET" -> isPastOption(command, Edits.indexOf(command, 3, ABSOLUTE), nowMillis);
      case "GETEX" -> isPastOption(command, Edits.indexOf(command, 2, ABSOLUTE), nowMillis);
      case "MSETEX" ->
          isPastOption(
              command,
              Edits.indexOf(command, 2 + 2 * Edits.count(command, 1), ABSOLUTE),
              nowMillis);
      case "HSETEX" -> isPastOption(command, FieldList.option(command, ABSOLUTE), nowMillis);
      default -> false;
    };
  }

  private static boolean isPastOption(Command command, int option, long nowMillis) {
    return option >= 0
        && isPast(command, option + 1, command.is(option, "PXAT") ? nowMillis : nowMillis / 1000);
  }

  /** Returns whether a copied hash has a field that {@code RESTORE} would drop. */
  static boolean isInside(StoredKey key, long nowMillis) throws IOException {
    var fields =
        new ValueListener() {
          boolean found;

          @Override
          public void field(Slice field, Slice value, long expiryMillis) {
            found |= expiryMillis != NO_EXPIRY && expiryMillis <= nowMillis;
          }
        };
    if (key.hasFieldExpiries()) {
      Payload.read(key, fields);
    }
    return fields.found;
  }

  private static boolean isPast(Command command, int index, long now) {
    long time = Edits.number(command, index);
    return time >= 0 && time <= now;
  }
}
