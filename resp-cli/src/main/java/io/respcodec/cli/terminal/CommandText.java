package io.respcodec.cli.terminal;

import io.respcodec.command.Command;

/** A command as one line that is safe on a terminal, and that {@code resp encode} reads back. */
public final class CommandText {
  private CommandText() {}

  /** Appends the name, bare if it can be, and the arguments in quotes. */
  public static StringBuilder append(StringBuilder line, Command command) {
    String name = command.string(0);
    boolean bare = !name.isEmpty() && name.chars().allMatch(c -> c > '#' && c != '\'' && c < 0x7F);
    line.append(bare ? name : Text.quoted(command.bytes(0)));
    for (int i = 1; i < command.size(); i++) {
      line.append(' ').append(Text.quoted(command.bytes(i)));
    }
    return line;
  }
}
