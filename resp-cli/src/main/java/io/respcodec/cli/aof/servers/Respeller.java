package io.respcodec.cli.aof.servers;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.Slice;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Passes commands through the rules that apply to one target. */
final class Respeller {
  private final Map<String, List<Rule>> rules = new HashMap<>();
  private final boolean hasTarget;
  private final Losses losses;
  private final Supplier<String> place;

  /** Takes what is to be written, with its name in upper case. */
  private final BiConsumer<String, Command> next;

  /** The names, in any database, of the hashes whose fields have been given an expiry. */
  private final Fingerprints expiring = Fingerprints.forKeys();

  Respeller(
      @Nullable Target target,
      boolean overConnection,
      Losses losses,
      Supplier<String> place,
      BiConsumer<String, Command> next) {
    this.hasTarget = target != null;
    this.losses = losses;
    this.place = place;
    this.next = next;
    for (Rule rule : Rules.ALL) {
      if (rule.isLackedBy(target, overConnection)) {
        for (String name : rule.commands().split(" ", -1)) {
          rules.computeIfAbsent(name, unused -> new ArrayList<>()).add(rule);
        }
      }
    }
  }

  void send(Command command) throws IOException {
    send(Edits.name(command), command);
  }

  void send(String name, Command command) throws IOException {
    for (Rule rule : rules.getOrDefault(name, List.of())) {
      if (rule.uses().test(command)) {
        rule.instead().send(command, this);
        return;
      }
    }
    if (hasTarget && !CommandKeys.isKnown(command)) {
      lose("the command " + name + ", which only a module can have");
      return;
    }
    if (hasTarget && command.size() > 2) {
      followExpiries(name, command);
    }
    next.accept(name, command);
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

  void lose(String kind) {
    lose(kind, 1);
  }

  void lose(String kind, long count) {
    losses.add(kind, true, count, place);
  }

  /** Reports the loss of what is no data, and would soon have lapsed by itself. */
  void forget(String kind) {
    losses.add(kind, false, 1, place);
  }
}
