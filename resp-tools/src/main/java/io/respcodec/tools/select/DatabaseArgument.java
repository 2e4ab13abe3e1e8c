package io.respcodec.tools.select;

import io.respcodec.command.Command;
import io.respcodec.tools.servers.Edits;

/** Finds the database numbers among a command's arguments. */
public final class DatabaseArgument {
  private DatabaseArgument() {}

  /** Returns the index of the database that a {@code MOVE} or {@code COPY} names, or -1. */
  static int indexIn(String name, Command command) {
    if (name.equals("MOVE")) {
      return 2;
    }
    int index = -1;
    for (int i = 3; name.equals("COPY") && i < command.size(); i++) {
      index = command.is(i, "DB") ? i + 1 : index;
    }
    return index;
  }

  /** Returns the database that a command writes into when it runs in {@code selected}. */
  public static int destination(String name, Command command, int selected) {
    int index = indexIn(name, command);
    return index < 0 ? selected : at(command, index);
  }

  /** Returns an argument as a database number, or -1 if it is missing or is not one. */
  public static int at(Command command, int index) {
    long number = Edits.number(command, index);
    return number < 0 || number > Integer.MAX_VALUE ? -1 : (int) number;
  }
}
