package io.respcodec.cli.aof;

import io.respcodec.cli.aof.check.Check;
import io.respcodec.cli.aof.dump.Dump;
import io.respcodec.cli.aof.filter.Filter;
import io.respcodec.cli.aof.repair.Repair;
import io.respcodec.cli.aof.stats.Stats;
import io.respcodec.cli.terminal.Terminal;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The group of commands for append-only files. */
@Command(
    name = "aof",
    description =
        "Checks, repairs, inspects and filters append-only files (AOF) and RDB snapshots.",
    footer = {
      "  resp aof check appendonlydir",
      "  resp aof filter appendonlydir -o restored --drop-command FLUSHALL"
    })
public final class Aof {
  /** The commands of the group. */
  public static final List<String> NAMES = List.of("check", "repair", "dump", "filter", "stats");

  private Aof() {}

  /** Returns the group with only the command {@code wanted}, or with all if that is unknown. */
  public static CommandLine commands(Terminal terminal, String wanted) {
    var group = new CommandLine(new Aof());
    for (String name : NAMES.contains(wanted) ? List.of(wanted) : NAMES) {
      group.addSubcommand(
          switch (name) {
            case "check" -> new Check(terminal);
            case "repair" -> new Repair(terminal);
            case "dump" -> new Dump(terminal);
            case "filter" -> new Filter(terminal);
            default -> new Stats(terminal);
          });
    }
    return group;
  }
}
