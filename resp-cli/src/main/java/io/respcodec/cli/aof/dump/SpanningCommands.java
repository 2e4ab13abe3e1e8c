package io.respcodec.cli.aof.dump;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofCommand;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** The commands that would make a replay of a selection change other data in a live server. */
final class SpanningCommands {
  private static final int MAX_PLACES = 20;

  private final Terminal terminal;
  private final boolean stopsAtFirst;
  private final List<String> places = new ArrayList<>();
  private final Set<String> names = new TreeSet<>();
  private String first = "";
  private long count;

  SpanningCommands(Terminal terminal, boolean stopsAtFirst) {
    this.terminal = terminal;
    this.stopsAtFirst = stopsAtFirst;
  }

  void add(AofCommand command) {
    first = count == 0 ? command.toString() : first;
    if (count++ < MAX_PLACES) {
      places.add("  " + command + ": " + command.name());
    }
    if (names.size() < MAX_PLACES) {
      names.add(command.name());
    }
    if (stopsAtFirst) {
      requireNone("the output stops before it");
    }
  }

  /** Ends the command if there are any, saying what became of the output. */
  void requireNone(String outcome) {
    if (count == 0) {
      return;
    }
    terminal.note(Phrases.count(count, "command") + " may change data outside the selection:");
    places.forEach(terminal::note);
    if (count > MAX_PLACES) {
      terminal.note("  ... and " + (count - MAX_PLACES) + " more");
    }
    throw Failure.unusable(
        outcome
            + ". Stop early with --before "
            + Phrases.shell(first)
            + ", leave them out with --drop-command "
            + Phrases.shell(String.join(",", names))
            + " (which drops those inside the selection too), or send them all the same with --keep-spanning");
  }
}
