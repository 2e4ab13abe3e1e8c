package io.respcodec.cli.aof.select;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.TemporalAccessor;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that choose a part of an AOF. An entry must pass every kind of flag that is given. */
public final class Selection {
  @Option(names = "--db", paramLabel = "N", description = "Only this database. Repeatable.")
  List<Integer> databases = new ArrayList<>();

  @Option(
      names = "--key",
      paramLabel = "GLOB",
      description = "Only keys that match, as in KEYS. Repeatable.")
  public List<String> keys = new ArrayList<>();

  @Option(
      names = "--drop-key",
      paramLabel = "GLOB",
      description = "Leave out keys that match. Repeatable.")
  List<String> droppedKeys = new ArrayList<>();

  @Option(
      names = "--drop-module",
      paramLabel = "TYPE",
      description =
          "Leave out the keys and the own data of this module type, as check names it. Repeatable.")
  List<String> droppedModules = new ArrayList<>();

  @Option(
      names = "--command",
      paramLabel = "NAME",
      split = ",",
      description = "Only this command. Repeatable.")
  public List<String> commands = new ArrayList<>();

  @Option(
      names = "--drop-command",
      paramLabel = "NAME",
      split = ",",
      description = "Leave out this command. Repeatable.")
  List<String> droppedCommands = new ArrayList<>();

  @Option(
      names = "--until",
      paramLabel = "TIME",
      converter = Time.class,
      description =
          "Stop after this second: Unix seconds, or ISO 8601 such as 2026-03-02T14:05:00Z (local"
              + " time if it has no zone). Needs aof-timestamp-enabled.")
  @Nullable Instant until;

  @Option(
      names = "--before",
      paramLabel = "FILE:OFFSET",
      description = "Stop before this place, as dump prints it.")
  @Nullable String before;

  public boolean stopsEarly() {
    return until != null || before != null;
  }

  /** Returns whether keys' names decide what is kept. */
  public boolean namesKeys() {
    return !keys.isEmpty() || !droppedKeys.isEmpty();
  }

  /** Returns whether there is data outside the selection, which a replay must leave alone. */
  public boolean hasOutside() {
    return namesKeys() || !databases.isEmpty();
  }

  /** Returns whether {@code --command} lets {@code name} through. */
  public boolean allows(String name) {
    return commands.isEmpty() || commands.stream().anyMatch(name::equalsIgnoreCase);
  }

  /** Returns whether only some databases, keys or commands are asked for. */
  public boolean isNarrow() {
    return !databases.isEmpty() || !keys.isEmpty() || !commands.isEmpty();
  }

  static final class Time implements ITypeConverter<Instant> {
    @Override
    public Instant convert(String text) {
      if (text.matches("[0-9]{12,}")) {
        throw new TypeConversionException(text + " is too large for Unix seconds; milliseconds?");
      }
      if (text.matches("[0-9]+")) {
        return Instant.ofEpochSecond(Long.parseLong(text));
      }
      try {
        return iso(text);
      } catch (DateTimeException e) {
        throw new TypeConversionException(
            "expected Unix seconds or a time such as 2026-03-02T14:05:00Z but found '"
                + text
                + "'");
      }
    }

    private static Instant iso(String text) {
      TemporalAccessor time =
          new DateTimeFormatterBuilder()
              .parseCaseInsensitive()
              .append(DateTimeFormatter.ISO_LOCAL_DATE_TIME)
              .appendPattern("[XXX][X]")
              .toFormatter(Locale.ROOT)
              .withResolverStyle(ResolverStyle.STRICT)
              .parseBest(text.replaceFirst(" ", "T"), OffsetDateTime::from, LocalDateTime::from);
      if (!(time instanceof LocalDateTime local)) {
        return Instant.from(time);
      }
      List<ZoneOffset> offsets = ZoneId.systemDefault().getRules().getValidOffsets(local);
      if (offsets.size() != 1) {
        throw new TypeConversionException(
            "the clocks changed at " + text + "; add the zone, such as Z or +01:00");
      }
      return local.toInstant(offsets.get(0));
    }
  }
}
