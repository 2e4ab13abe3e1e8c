package io.respcodec.nio.internal;

import io.respcodec.command.Command;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the database that a server has selected after the commands written so far, and supplies
 * the {@code SELECT} commands that are missing. A connection and a file both start in database 0.
 */
public final class SelectedDatabase {
  /** A database that makes the next {@link #switchTo} return a command, whatever it is given. */
  public static final int UNKNOWN = -1;

  private int database;

  /** Returns the {@code SELECT} to write before a command for {@code wanted}, or null if none. */
  public @Nullable Command switchTo(int wanted) {
    if (database == wanted) {
      return null;
    }
    database = wanted;
    return Command.of("SELECT", Integer.toString(wanted));
  }

  /** Records a change that needs no new command, such as a {@code SELECT} that was copied. */
  public void set(int selected) {
    database = selected;
  }

  public int get() {
    return database;
  }
}
