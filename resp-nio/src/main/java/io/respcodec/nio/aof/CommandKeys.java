package io.respcodec.nio.aof;

import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandInfo;
import java.util.OptionalInt;

/** Shortcuts to {@link CommandInfo} that treat an unknown command as having no keys. */
public final class CommandKeys {
  private CommandKeys() {}

  /** Returns whether Redis, Valkey or a bundled module has a command of this name. */
  public static boolean isKnown(Command command) {
    return CommandInfo.find(command) != null;
  }

  /** Returns {@link CommandInfo#keyIndexes}, or none if the command is not known. */
  public static int[] indexes(Command command) {
    CommandInfo info = CommandInfo.find(command);
    return info == null ? new int[0] : info.keyIndexes(command);
  }

  /**
   * Returns {@link CommandInfo#slot}, or nothing if the command is not known.
   *
   * @throws CommandException with the server's {@code CROSSSLOT} reply if the slots differ
   */
  public static OptionalInt slot(Command command) {
    CommandInfo info = CommandInfo.find(command);
    return info == null ? OptionalInt.empty() : info.slot(command);
  }
}
