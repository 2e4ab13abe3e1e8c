package io.respcodec.nio.damage;

import io.respcodec.command.Command;
import io.respcodec.command.CommandInfo;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A transaction whose EXEC never comes. Ordinary writes may hide in it: Redis leaves the MULTI of a
 * torn transaction in the file and appends after it, and a damaged EXEC has the same effect.
 *
 * @param commands how many whole commands follow the MULTI
 * @param writesFrom where commands start that seem to be no part of it, or -1
 * @param atStake if there is no such place, how many commands may still be later writes: those
 *     after a SELECT, which is the first thing that a restarted server writes
 */
public record UnfinishedTransaction(long commands, long writesFrom, long atStake) {
  /** Looks at the transaction whose MULTI is at {@code multi}. Returns null if it has its EXEC. */
  public static @Nullable UnfinishedTransaction at(
      RecordFinder finder, long multi, int databaseBefore) throws IOException {
    int database = databaseBefore;
    long commands = 0;
    long writesFrom = -1;
    long timestamp = -1;
    long afterDamagedExec = -1;
    long firstSelect = -1;
    long afterSelect = 0;
    boolean selectsSameFirst = false;
    long at = finder.end(multi);
    for (long end = finder.end(at); end >= 0; at = end, end = finder.end(at)) {
      if (finder.count() == 0) {
        timestamp = at;
        continue;
      }
      Command name = Command.of(finder.word(0));
      if (name.is(0, "EXEC")) {
        return null;
      }
      if (name.is(0, "MULTI")) {
        // No server nests transactions, so the server was restarted. If the first SELECT changes
        // nothing, it marks the restart.
        writesFrom = writesFrom < 0 && selectsSameFirst ? firstSelect : writesFrom;
        break;
      }
      writesFrom = writesFrom < 0 ? afterDamagedExec : writesFrom;
      int selected = finder.selected();
      if (selected >= 0) {
        // After a restart, a server first writes a timestamp, if those are on, and a SELECT, even a
        // needless one. A real transaction has a needless SELECT only before its first command.
        if (writesFrom < 0 && (timestamp >= 0 || (selected == database && commands > 0))) {
          writesFrom = timestamp >= 0 ? timestamp : at;
        }
        if (firstSelect < 0) {
          firstSelect = at;
          selectsSameFirst = selected == database;
        }
        database = selected;
      } else if (finder.count() == 1 && name.length(0) == 4 && CommandInfo.find(name) == null) {
        afterDamagedExec = end;
      }
      timestamp = -1;
      commands++;
      afterSelect += firstSelect >= 0 && selected < 0 ? 1 : 0;
    }
    return new UnfinishedTransaction(commands, writesFrom, writesFrom < 0 ? afterSelect : 0);
  }
}
