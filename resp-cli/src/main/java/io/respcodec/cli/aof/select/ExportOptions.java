package io.respcodec.cli.aof.select;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.tools.AofExport;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that select a part of an AOF and name the server that it is meant for. */
public final class ExportOptions {
  @Option(
      names = "--for",
      paramLabel = "SERVER",
      description =
          "Migrate to this server, such as redis-7.0 or valkey-9.1. The snapshot becomes plain"
              + " commands, and newer commands are translated.")
  private @Nullable String server;

  @Option(
      names = "--allow-loss",
      description = "With --for, leave out what that server has no equivalent of, and list it.")
  private boolean allowLoss;

  @Option(
      names = "--map-db",
      paramLabel = "FROM=TO",
      description =
          "Write the data of database FROM into database TO, where keys of the same name collide."
              + " Repeatable.")
  private List<String> mappings = new ArrayList<>();

  @Option(names = "--db", paramLabel = "N", description = "Keep only this database. Repeatable.")
  private List<Integer> databases = new ArrayList<>();

  @Option(
      names = "--key",
      paramLabel = "GLOB",
      description = "Keep only the keys that match, by the rules of KEYS. Repeatable.")
  private List<String> keys = new ArrayList<>();

  @Option(
      names = "--drop-key",
      paramLabel = "GLOB",
      description = "Leave out the keys that match. Repeatable.")
  private List<String> droppedKeys = new ArrayList<>();

  @Option(
      names = "--slot",
      paramLabel = "FIRST-LAST",
      description =
          "Keep only the keys in these hash slots, for one node of a cluster. Repeatable.")
  private List<String> slots = new ArrayList<>();

  @Option(
      names = "--drop-module",
      paramLabel = "TYPE",
      description =
          "Leave out the keys and other data of this module type, named as check prints it. Repeatable.")
  private List<String> droppedModules = new ArrayList<>();

  @Option(
      names = "--command",
      paramLabel = "NAME",
      split = ",",
      description = "Keep only this command. Repeatable.")
  private List<String> commands = new ArrayList<>();

  @Option(
      names = "--drop-command",
      paramLabel = "NAME",
      split = ",",
      description = "Leave out this command. Repeatable.")
  private List<String> droppedCommands = new ArrayList<>();

  @Option(
      names = "--drop-at",
      paramLabel = "FILE:OFFSET",
      description = "Leave out the one command at this place, as dump prints it. Repeatable.")
  private List<String> droppedPlaces = new ArrayList<>();

  @Option(names = "--drop-expiries", description = "Write keys and fields without their expiries.")
  private boolean dropExpiries;

  @Option(
      names = "--until",
      paramLabel = "TIME",
      converter = TimeConverter.class,
      description =
          "Stop after this second, for point-in-time recovery. Give Unix seconds, or ISO 8601 such as 2026-03-02T14:05:00Z (local"
              + " time if it has no zone). The AOF needs aof-timestamp-enabled.")
  private @Nullable Instant until;

  @Option(
      names = "--before",
      paramLabel = "FILE:OFFSET",
      description = "Stop before this place, as dump prints it.")
  private @Nullable String before;

  /** Returns whether the flags ask for commands to be changed, and not only selected. */
  public boolean changesCommands() {
    return server != null || !mappings.isEmpty() || dropExpiries;
  }

  /** Applies the flags to {@code export}, and returns it. */
  public AofExport applyTo(AofExport export) {
    if (allowLoss && server == null) {
      throw Failure.unusable("--allow-loss goes with --for SERVER");
    }
    if (allowLoss) {
      export.allowLoss();
    }
    if (dropExpiries) {
      export.dropExpiries();
    }
    if (until != null) {
      export.until(until);
    }
    apply("--for", Stream.ofNullable(server).toList(), export::forServer);
    apply("--db", databases, export::databases);
    apply("--key", keys, pattern -> export.keys(readable(pattern)));
    apply("--drop-key", droppedKeys, pattern -> export.dropKeys(readable(pattern)));
    apply("--drop-module", droppedModules, export::dropModules);
    apply("--command", commands, export::commands);
    apply("--drop-command", droppedCommands, export::dropCommands);
    apply(
        "--slot",
        slots,
        text -> {
          Matcher range = match("([0-9]{1,9})(?:-([0-9]{1,9}))?", "FIRST-LAST", text);
          export.slots(number(range, 1), number(range, range.group(2) == null ? 1 : 2));
        });
    apply(
        "--map-db",
        mappings,
        text -> {
          Matcher pair = match("([0-9]{1,9})=([0-9]{1,9})", "FROM=TO", text);
          export.mapDatabase(number(pair, 1), number(pair, 2));
        });
    apply("--before", Stream.ofNullable(before).toList(), text -> place(text, export::before));
    apply("--drop-at", droppedPlaces, text -> place(text, export::dropAt));
    return export;
  }

  private static void place(String text, ObjLongConsumer<String> setter) {
    Matcher place = match("(?s)(?:.*/)?([^/]+):([0-9]{1,18})", "FILE:OFFSET", text);
    setter.accept(place.group(1), Long.parseLong(place.group(2)));
  }

  private static <T> void apply(String flag, List<T> values, Consumer<T> setter) {
    try {
      values.forEach(setter);
    } catch (IllegalArgumentException e) {
      throw Failure.unusable(flag + ": " + e.getMessage());
    }
  }

  private static String readable(String pattern) {
    if (pattern.contains("\uFFFD")) {
      throw new IllegalArgumentException(
          "the pattern holds bytes that this locale cannot read; set LC_ALL=C.UTF-8");
    }
    return pattern;
  }

  private static Matcher match(String syntax, String label, String text) {
    Matcher parts = Pattern.compile(syntax).matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException("expected " + label + " but found '" + text + "'");
    }
    return parts;
  }

  private static int number(Matcher parts, int group) {
    return Integer.parseInt(parts.group(group));
  }
}
