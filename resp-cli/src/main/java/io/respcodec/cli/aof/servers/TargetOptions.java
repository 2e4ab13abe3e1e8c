package io.respcodec.cli.aof.servers;

import io.respcodec.cli.terminal.Failure;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that name the server that output is meant for. */
public final class TargetOptions {
  @Option(
      names = "--for",
      paramLabel = "SERVER",
      converter = Name.class,
      description =
          "Write only what this server takes, such as redis-7.0 or valkey-9.1: the snapshot as plain"
              + " commands, and newer commands respelled.")
  private @Nullable Target target;

  @Option(
      names = "--allow-loss",
      description = "With --for, leave out what has no equivalent there, and list it.")
  private boolean allowLoss;

  public @Nullable Target target() {
    if (allowLoss && target == null) {
      throw Failure.unusable("--allow-loss goes with --for SERVER");
    }
    return target;
  }

  /** Returns whether a loss ends the command. */
  public boolean refusesLoss() {
    return target() != null && !allowLoss;
  }

  static final class Name implements ITypeConverter<Target> {
    @Override
    public Target convert(String text) {
      try {
        return Target.parse(text);
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      }
    }
  }
}
