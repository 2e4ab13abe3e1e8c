package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.Slice;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Passes commands through the rules that apply to one target. */
public final class Translator {
  /** Receives the results of a translation. */
  public interface Output {
    /** Receives a command that the target accepts. The name is in upper case. */
    void write(String name, Command command) throws IOException;

    /**
     * Reports {@code count} things of one kind that the target has no equivalent of. A loss that is
     * not {@code isData} is metadata that would soon have expired anyway.
     */
    void lose(String kind, boolean isData, long count);
  }

  private final Map<String, List<Rule>> rules = new HashMap<>();
  private final @Nullable TargetServer target;
  private final boolean overConnection;
  private final Output output;

  /** The names, in any database, of the hashes whose fields have been given an expiry. */
  private final Fingerprints expiring = Fingerprints.forKeys();

  /**
   * Creates a translator. A null {@code target} is the server that wrote the log. The commands go
   * to a running server if {@code overConnection}, and otherwise into a file that a server loads.
   */
  public Translator(@Nullable TargetServer target, boolean overConnection, Output output) {
    this.target = target;
    this.overConnection = overConnection;
    this.output = output;
    for (Rule rule : Rules.ALL) {
      if (rule.isLackedBy(target, overConnection)) {
        for (String name : rule.commands().split(" ", -1)) {
          rules.computeIfAbsent(name, unused -> new ArrayList<>()).add(rule);
        }
      }
    }
  }

  public void send(Command command) throws IOException {
    send(Edits.name(command), command);
  }

  public void send(String name, Command command) throws IOException {
    for (Rule rule : rules.getOrDefault(name, List.of())) {
      if (rule.uses().test(command)) {
        rule.instead().send(command, this);
        return;
      }
    }
    // The key table also knows the commands of bundled modules, whose names contain a dot.
    if (target != null && (name.contains(".") || !CommandKeys.isKnown(command))) {
      lose("the command " + name + ", which only a module can have");
      return;
    }
    if (target != null && command.size() > 2) {
      followExpiries(name, command);
    }
    output.write(name, command);
  }

  /** Sends a command without applying the rules to it again. */
  void sendUnchanged(Command command) throws IOException {
    output.write(Edits.name(command), command);
  }

  boolean writesFile() {
    return !overConnection;
  }

  boolean targetHas(String redis, String valkey) {
    return target == null || target.has(redis, valkey);
  }

  private void followExpiries(String name, Command command) {
    switch (name) {
      case "HEXPIRE", "HPEXPIRE", "HEXPIREAT", "HPEXPIREAT" ->
          expiring.add(0, Slice.of(command.bytes(1)));
      case "RENAME", "RENAMENX", "COPY" -> {
        if (mayHaveExpiringFields(command.bytes(1))) {
          expiring.add(0, Slice.of(command.bytes(2)));
        }
      }
      default -> {}
    }
  }

  /** Returns whether the target may have been told to expire a field of this hash. */
  boolean mayHaveExpiringFields(byte[] key) {
    return expiring.contains(0, Slice.of(key));
  }

  public void lose(String kind) {
    lose(kind, 1);
  }

  void lose(String kind, long count) {
    output.lose(kind, true, count);
  }

  /** Reports the loss of metadata that would soon have expired anyway. */
  void forget(String kind) {
    output.lose(kind, false, 1);
  }
}
