package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.tools.servers.Edits;
import java.io.IOException;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Postpones to the end of a replay each expiry that has passed, or may pass during the replay.
 *
 * <p>A server that loads files keeps an expired key until the load ends, because a later command
 * may renew it. A running server deletes the key at once. So the replay sends a placeholder far in
 * the future, and sets the real expiry last. The server itself carries the placeholder through
 * every command in between. That matters because only the server knows, for example, whether an
 * {@code LPOP} emptied a list and so removed its expiry.
 *
 * <p>This class remembers which keys may have a placeholder. It holds one number for each such key,
 * however many of its fields expire: the real expiry, and below it the three flags.
 */
final class HeldExpiries {
  /** Some fields may have a placeholder. */
  private static final long IN_FIELDS = 1;

  /** The key has a placeholder of its own. */
  private static final long IN_KEY = 2;

  /** A conditional command decided the key's expiry, so only the server knows it. */
  private static final long ASK_SERVER = 4;

  private static final int FLAG_BITS = 3;

  final FollowedKeys keys = new FollowedKeys();
  private final Placeholders placeholders;
  private final Predicate<ExpiryArgument> needsHolding;

  /** Whether a script or a module's command may have set an expiry unseen. */
  private boolean sawOpaqueCommand;

  /** Holds the expiries that {@code placeholders} covers and that {@code needsHolding} accepts. */
  HeldExpiries(Placeholders placeholders, Predicate<ExpiryArgument> needsHolding) {
    this.needsHolding = needsHolding;
    this.placeholders = placeholders;
  }

  /** Returns the command to send in place of {@code command}, which runs in {@code database}. */
  Command hold(int database, String name, Command command) {
    if (!keys.isUnused()) {
      keys.follow(database, name, command);
      sawOpaqueCommand |= Edits.isScript(name) || !CommandKeys.isKnown(command);
      if (name.equals("PERSIST") && command.size() > 1) {
        keys.put(database, command.bytes(1), keys.get(database, command.bytes(1)) & IN_FIELDS);
      }
    }
    ExpiryArgument expiry = ExpiryArgument.of(name, command, placeholders.start());
    if (expiry == null) {
      return command;
    }
    boolean soon = placeholders.covers(expiry.millis()) && needsHolding.test(expiry);
    if (!soon && keys.isUnused()) {
      return command;
    }
    if (!expiry.conditions().isEmpty()) {
      return holdConditional(database, expiry, soon);
    }
    long held = !soon ? 0 : expiry.isOfFields() ? IN_FIELDS : expiry.millis() << FLAG_BITS | IN_KEY;
    for (int index : CommandKeys.indexes(command)) {
      byte[] key = command.bytes(index);
      long old = keys.get(database, key);
      keys.put(database, key, held | (expiry.isOfFields() ? old : old & IN_FIELDS));
    }
    return soon ? expiry.withTime(placeholders.placeholder(expiry.millis())) : command;
  }

  /** The server would compare with the placeholder, so a script must evaluate the condition. */
  private Command holdConditional(int database, ExpiryArgument expiry, boolean soon) {
    byte[] key = expiry.command().bytes(1);
    long old = keys.get(database, key);
    long place = expiry.isOfFields() ? IN_FIELDS : IN_KEY;
    if ((!soon && (old & place) == 0) || (place == IN_FIELDS && expiry.fields().isEmpty())) {
      return expiry.command();
    }
    // A server logs the command only if it took effect, so its time is good enough for a warning.
    long likely = Math.min(expiry.millis(), placeholders.end()) << FLAG_BITS | ASK_SERVER;
    keys.put(database, key, place | (place == IN_KEY ? likely | (old & IN_FIELDS) : old));
    return placeholders.setIf(expiry);
  }

  /**
   * Writes the commands that replace each placeholder with its real expiry. A key that this deletes
   * goes to {@code expired} first.
   */
  void release(CommandBuffer out, boolean isRedis7, Consumer<byte[]> expired) throws IOException {
    for (Map.Entry<Integer, NameTable> database : keys.committed().entrySet()) {
      NameTable.Visitor release =
          (key, held) -> {
            long expiry = held >>> FLAG_BITS;
            if ((held & IN_KEY) != 0 && expiry <= placeholders.start()) {
              expired.accept(key);
            }
            if ((held & ASK_SERVER) != 0) {
              out.add(database.getKey(), placeholders.releaseKey(key));
            } else if ((held & IN_KEY) != 0) {
              // XX spares a key that has lost its placeholder: it was emptied and created again.
              out.add(
                  database.getKey(),
                  isRedis7 && !sawOpaqueCommand
                      ? Command.of("PEXPIREAT", key, expiry, "XX")
                      : Placeholders.setIfPlaceholder(key, expiry));
            }
            if ((held & IN_FIELDS) != 0) {
              out.add(database.getKey(), placeholders.releaseFields(key));
            }
            out.commit();
          };
      database.getValue().forEach(release);
    }
  }
}
