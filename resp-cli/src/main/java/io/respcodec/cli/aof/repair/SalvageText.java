package io.respcodec.cli.aof.repair;

import io.respcodec.cli.aof.files.Advice;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.MessageParts;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.Text;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.SalvageReport;
import io.respcodec.tools.report.SalvageReport.AffectedKey;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Prints what salvage reports. Long lists of keys are summarised, and saved in full in a file. */
final class SalvageText {
  /** Up to this many keys get a line each. */
  private static final int FEW = 10;

  /** How many characters of key names a summary holds, which is about one screen. */
  private static final int NAMES_WIDTH = 3000;

  private static final int GARBLED_NAME = 64;

  private final Terminal terminal;

  /** The notices about the output, which belong after the totals. */
  private final List<Notice> closing = new ArrayList<>();

  private boolean namesOmitted;

  SalvageText(Terminal terminal) {
    this.terminal = terminal;
  }

  void notice(Notice notice) {
    String label =
        switch (notice.kind()) {
          case INFO, DATA_LOST -> "";
          case UNCERTAIN, UNFINISHED_TRANSACTION -> "uncertain: ";
          default -> null;
        };
    if (notice.fileName().isEmpty() || Advice.isOfSecondAof(notice)) {
      closing.add(notice);
    } else if (label == null) {
      terminal.note(notice + Advice.after(notice));
    } else {
      terminal.note(notice.fileName() + ": " + label + notice.message() + Advice.after(notice));
    }
  }

  /**
   * Prints the keys and totals. A list of keys goes beside {@code output}, which is null for a dry
   * run.
   */
  void printKeys(SalvageReport report, @Nullable Path output) {
    print(report.lostKeys(), true);
    print(report.uncertainKeys(), false);
    if (namesOmitted && output != null) {
      saveKeys(report, output.toAbsolutePath().normalize());
    }
    for (SalvageReport.Database database : report.databases()) {
      terminal.note(
          "Database "
              + database.number()
              + (database.declared().isPresent()
                  ? " declared " + MessageParts.count(database.declared().getAsLong(), "key")
                  : " has no declared size")
              + "; "
              + database.recovered()
              + " came back.");
    }
    terminal.note(
        "Recovered "
            + MessageParts.count(report.snapshotKeys(), "snapshot key")
            + " and "
            + MessageParts.count(report.commands(), "command")
            + ".");
  }

  /** Prints the notices that belong at the end. */
  void finish() {
    closing.forEach(notice -> terminal.note(notice + Advice.after(notice)));
  }

  private void print(List<AffectedKey> keys, boolean lost) {
    Map<String, List<AffectedKey>> byReason = new LinkedHashMap<>();
    for (AffectedKey key : keys) {
      // The reasons of lost keys quote their values, so they would not form groups.
      byReason.computeIfAbsent(lost ? "" : key.reason(), unused -> new ArrayList<>()).add(key);
    }
    for (List<AffectedKey> group : byReason.values()) {
      if (group.size() <= FEW) {
        group.forEach(key -> terminal.note(line(key, lost)));
      } else {
        summarise(group, lost);
      }
    }
  }

  private void summarise(List<AffectedKey> keys, boolean lost) {
    var names = new StringBuilder();
    int shown = 0;
    for (; shown < keys.size() && names.length() < NAMES_WIDTH; shown++) {
      names.append(' ').append(name(keys.get(shown), lost));
    }
    namesOmitted |= shown < keys.size();
    AffectedKey first = keys.get(0);
    terminal.note(
        first.fileName()
            + (lost ? ": left out " : ": uncertain: kept ")
            + MessageParts.count(keys.size(), "key")
            + (lost ? ", the first because " : ", each of them doubtful because ")
            + first.reason()
            + ":"
            + names
            + (shown < keys.size() ? " and " + (keys.size() - shown) + " more" : ""));
  }

  private void saveKeys(SalvageReport report, Path output) {
    try {
      // A temporary file has a free name, and only its owner can read the key names in it.
      Path list =
          Files.createTempFile(output.resolveSibling(""), output.getFileName() + ".keys-", ".txt");
      try (Writer out = Files.newBufferedWriter(list)) {
        for (AffectedKey key : report.lostKeys()) {
          out.write("db" + key.database() + " " + Text.plain(line(key, true)) + "\n");
        }
        for (AffectedKey key : report.uncertainKeys()) {
          out.write("db" + key.database() + " " + Text.plain(line(key, false)) + "\n");
        }
      }
      terminal.note("The full list of lost and uncertain keys is in " + list);
    } catch (IOException e) {
      terminal.note("warning: cannot save the full list of keys: " + Failure.describe(e));
    }
  }

  /** A lost key's name that is not text is probably damaged bytes, so only its start is shown. */
  private static String name(AffectedKey key, boolean lost) {
    byte[] name = key.name().bytes();
    boolean shorten = lost && name.length > GARBLED_NAME && !Text.isUtf8(name);
    return Text.quoted(shorten ? Arrays.copyOf(name, GARBLED_NAME) : name);
  }

  private static String line(AffectedKey key, boolean lost) {
    String name = name(key, lost);
    return key.fileName()
        + (lost
            ? ": left out the key " + name + " at offset " + key.offset() + ": "
            : ": uncertain: kept the key " + name + ", but ")
        + key.reason();
  }
}
