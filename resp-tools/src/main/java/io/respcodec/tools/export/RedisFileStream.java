package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.Notices;
import java.io.IOException;

/**
 * The commands for a file that Redis 7.4 or later loads. Even while it loads, Redis treats a field
 * whose expiry has passed as missing, so a logged {@code HINCRBY} would start again from zero. This
 * stream holds back the expiries of fields, but only in the hashes that the log may increment.
 */
final class RedisFileStream extends CommandStream {
  private final HeldExpiries expiries;

  RedisFileStream(ExportSettings settings, Notices notices, CommandBuffer.Destination destination)
      throws IOException {
    super(settings, false, notices, destination);
    LoggedKeys incremented = findIncremented(settings.input);
    expiries =
        new HeldExpiries(
            ExpiryWindow.forFile(),
            expiry ->
                expiry.isOfFields() && incremented.mayContain(Slice.of(expiry.command().bytes(1))));
  }

  /** Returns the names of the hashes that are incremented, or may be under a later name. */
  private static LoggedKeys findIncremented(AofInput input) throws IOException {
    var keys = new LoggedKeys();
    boolean found = false;
    try (AofReader reader = input.openUnchecked().skipSnapshotValues()) {
      for (AofEntry entry; (entry = reader.next()) != null; ) {
        if (entry instanceof AofCommand command) {
          boolean increments = command.name().startsWith("HINCRBY");
          found |= increments;
          if (increments || command.name().startsWith("RENAME") || command.name().equals("COPY")) {
            keys.add(command, command.command());
          }
        }
      }
    } catch (AofException e) {
      // The pass that writes the files either stops before the damage or reports it.
    }
    return found ? keys : new LoggedKeys();
  }

  @Override
  public void write(String name, Command command) {
    super.write(name, expiries.hold(database, name, command));
    expiries.commit();
  }

  @Override
  void finish() throws IOException {
    expiries.release(out, true);
  }
}
