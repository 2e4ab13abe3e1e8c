package io.respcodec.cli.aof;

import io.respcodec.cli.Terminal;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The group of commands for append-only files. */
@Command(
    name = "aof",
    description = "Checks, repairs, inspects and filters append-only files.",
    footer = {
      "  resp aof check appendonlydir",
      "  resp aof filter appendonlydir -o restored --drop-command FLUSHALL"
    })
public final class Aof {
  private Aof() {}

  /** Returns the group, with its commands. */
  public static CommandLine commands(Terminal terminal) {
    return new CommandLine(new Aof())
        .addSubcommand(new Check(terminal))
        .addSubcommand(new Repair(terminal))
        .addSubcommand(new Dump(terminal))
        .addSubcommand(new Filter(terminal))
        .addSubcommand(new Stats(terminal));
  }
}
