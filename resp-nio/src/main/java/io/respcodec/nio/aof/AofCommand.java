package io.respcodec.nio.aof;

import io.respcodec.RespBulkString;
import io.respcodec.command.Command;
import io.respcodec.command.CommandInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A logged command. It is immutable, unless its reader {@linkplain AofReader#reuseCommands() reuses
 * it}.
 */
public final class AofCommand extends AofEntry {
  private static final Command NO_COMMAND = Command.of("");

  Command command = NO_COMMAND;
  @Nullable CommandInfo info;

  AofCommand(AofFile file) {
    super(file);
  }

  private AofCommand(AofCommand original) {
    super(original);
    command = original.command.copy();
    info = original.info;
  }

  /** Returns the command's arguments. Argument 0 is the command's name. */
  public Command command() {
    return command;
  }

  /** Returns the name in upper case. It allocates nothing if the command is known. */
  public String name() {
    return info != null ? info.name() : command.string(0).toUpperCase(Locale.ROOT);
  }

  /** Returns whether Redis or Valkey has a command of this name. A module may define others. */
  public boolean isKnown() {
    return info != null;
  }

  /** Returns copies of the keys that the command names. An unknown command has none. */
  public List<RespBulkString> keys() {
    return Arrays.stream(CommandKeys.indexes(command)).mapToObj(command::value).toList();
  }

  @Override
  public AofCommand copy() {
    return new AofCommand(this);
  }
}
