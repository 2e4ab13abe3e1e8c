package io.respcodec.cli.aof.servers;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Terminal;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;

/** What the output lacks, by kind, with a count and a first place for each. */
public final class Losses {
  /** Damage or modules can bring any number of names. */
  private static final int MAX_KINDS = 100;

  private static final class Tally {
    final String firstPlace;
    final boolean isData;
    long count;

    Tally(String firstPlace, boolean isData) {
      this.firstPlace = firstPlace;
      this.isData = isData;
    }
  }

  private final Map<String, Tally> kinds = new LinkedHashMap<>();
  private final Terminal terminal;
  private final TargetOptions options;
  private final boolean stopsAtFirst;

  /** Creates an empty list. Output that cannot be taken back {@code stopsAtFirst}. */
  public Losses(Terminal terminal, TargetOptions options, boolean stopsAtFirst) {
    this.terminal = terminal;
    this.options = options;
    this.stopsAtFirst = stopsAtFirst;
  }

  /** Counts a loss. One that is not {@code isData} is reported, but never a reason to refuse. */
  void add(String kind, boolean isData, long count, Supplier<String> place) {
    String listed = kinds.size() < MAX_KINDS || kinds.containsKey(kind) ? kind : "other kinds";
    kinds.computeIfAbsent(listed, unused -> new Tally(place.get(), isData)).count += count;
    if (stopsAtFirst) {
      requireAllowed("the output stops before it");
    }
  }

  /** Ends the command if data would be lost without leave, saying what became of the output. */
  public void requireAllowed(String outcome) {
    if (options.refusesLoss() && kinds.values().stream().anyMatch(tally -> tally.isData)) {
      terminal.note(requireNonNull(options.target()).name() + " has no equivalent of:");
      list();
      throw Failure.unusable(outcome + "; --allow-loss goes on without those parts");
    }
  }

  /** Says what was left out. */
  public void report() {
    if (!kinds.isEmpty()) {
      Target target = options.target();
      terminal.note(
          target == null
              ? "warning: left out what no command can restore over a connection; filter keeps it:"
              : "warning: left out what " + target.name() + " has no equivalent of:");
      list();
    }
  }

  private void list() {
    kinds.forEach(
        (kind, tally) ->
            terminal.note("  " + kind + ": " + tally.count + ", first at " + tally.firstPlace));
    kinds.clear();
  }
}
