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
  private PastExpiry() {}

  static boolean isSetBy(Command command, long nowMillis) {
    if (command.size() < 3) {
      return false;
    }
    if (Payload.isRestore(command)) {
      // To RESTORE, 0 means no expiry.
      return Edits.indexOf(command, 4, "ABSTTL") >= 0
          && Edits.number(command, 2) > 0
          && isPast(command, 2, nowMillis);
    }
    if (Edits.isAny(command, 0, "PEXPIREAT", "HPEXPIREAT")) {
      return isPast(command, 2, nowMillis);
    }
    if (Edits.isAny(command, 0, "EXPIREAT", "HEXPIREAT")) {
      return isPast(command, 2, nowMillis / 1000);
    }
    int option = -1;
    if (command.is(0, "SET") || command.is(0, "GETEX")) {
      option = Edits.indexOf(command, command.is(0, "SET") ? 3 : 2, "PXAT", "EXAT");
    } else if (command.is(0, "MSETEX")) {
      option = Edits.indexOf(command, 2 + 2 * Edits.count(command, 1), "PXAT", "EXAT");
    } else if (command.is(0, "HSETEX")) {
      option = FieldList.option(command, "PXAT", "EXAT");
    }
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
