package io.respcodec.tools.select;

import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.report.ToolException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntConsumer;

/** Renumbers databases for the output, and tracks which ones the output uses. */
public final class DatabaseMap {
  private final Selection selection;

  /** The databases of the input that may hold data at this point. */
  private final Set<Integer> filled = new HashSet<>();

  private int lastFilled = -1;
  private int lastDestination = -1;
  private int highest;
  private IntConsumer onHigher = database -> {};

  DatabaseMap(Selection selection) {
    this.selection = selection;
  }

  /** Warns that keys may collide in each database that receives another's data. */
  public static void warnOfCollisions(Selection selection, Notices notices) {
    selection.destinations.forEach(
        (from, to) -> {
          if (!from.equals(to)) {
            notices.warn(
                "database "
                    + from
                    + " is written into database "
                    + to
                    + ", where its keys will collide with any other keys of the same name");
          }
        });
  }

  /** Returns the highest database number in the output so far. */
  public int highest() {
    return highest;
  }

  /** Sets who is told of each new highest number, before the output uses it. */
  public void onHigher(IntConsumer listener) {
    onHigher = listener;
  }

  /** Returns the output's number for a database that the entry at {@code offset} refers to. */
  int refer(int database, AofFile file, long offset) throws ToolException {
    int destination = selection.destinationOf(database);
    if (destination > highest) {
      if (selection.isForCluster()) {
        throw new ToolException(
            ToolException.Reason.CLUSTER_DATABASE,
            file.name()
                + ":"
                + offset
                + " uses database "
                + destination
                + ", but a cluster has only database 0",
            Integer.toString(database),
            List.of());
      }
      highest = destination;
      onHigher.accept(highest);
    }
    return destination;
  }

  /** Like {@link #refer}, for an entry that may put data into the database. */
  int write(int database, AofFile file, long offset) throws ToolException {
    if (database != lastFilled) {
      filled.add(database);
      lastDestination = refer(database, file, offset);
      lastFilled = database;
    }
    return lastDestination;
  }

  void flush(int database) {
    filled.remove(database);
    lastFilled = -1;
    lastDestination = -1;
  }

  void flushAll() {
    filled.clear();
    lastFilled = -1;
    lastDestination = -1;
  }

  /** Throws if a command on all of {@code database} would hit data that was merged with it. */
  void requireUnshared(int database, AofCommand command) throws ToolException {
    for (int other : filled) {
      if (other != database
          && selection.destinationOf(other) == selection.destinationOf(database)) {
        throw new ToolException(
            ToolException.Reason.NO_EQUIVALENT,
            command
                + ": "
                + command.name()
                + " acts on all of database "
                + database
                + ", which is merged with database "
                + other
                + CommandEditor.REWRITE_ADVICE);
      }
    }
  }
}
