package io.respcodec.cli.aof.survey;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.AdjacentFiles;
import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.aof.files.ReadProgress;
import io.respcodec.cli.aof.files.Status;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.Text;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.SnapshotRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One pass over an AOF, which finds each file's first fault. */
public final class Survey {
  private static final int MAX_WARNINGS = 20;

  /** Something that is not damage, but may stop a server. */
  public record Warning(String file, long offset, String text) {
    public String line() {
      return "warning: " + file + ", offset " + offset + ": " + text;
    }
  }

  public final List<FileReport> files = new ArrayList<>();
  public final List<Warning> warnings = new ArrayList<>();
  final boolean hasManifest;
  public @Nullable AofException manifestFault;

  private final Map<String, FileReport> byName = new HashMap<>();
  private final Set<String> unknownNames = new HashSet<>();

  private final @Nullable SecondHalf secondHalf;

  public Survey(AofReader reader, Terminal terminal, @Nullable SecondHalf secondHalf)
      throws IOException {
    this.secondHalf = secondHalf;
    hasManifest = reader.manifest().isPresent();
    for (AofFile file : reader.files()) {
      files.add(new FileReport(file));
      byName.put(file.name(), files.get(files.size() - 1));
    }
    reader.truncateArguments(AofSource.NAMES_ONLY);
    var progress = new ReadProgress(terminal, reader);
    while (!readAll(reader, progress)) {
      reader.resume();
    }

    warnOfFiles(reader);
  }

  private void warnOfFiles(AofReader reader) throws IOException {
    Path owner = AdjacentFiles.owner(reader);
    if (owner != null) {
      String text = "it is only one part of the AOF that " + owner + " lists";
      warnings.add(new Warning(files.get(0).file.name(), 0, text));
    }
    for (String name : AdjacentFiles.unlisted(reader)) {
      warnings.add(new Warning(name, 0, AdjacentFiles.UNLISTED));
    }
    for (AofFile file : reader.files()) {
      if (file.isCompressed()) {
        warnings.add(new Warning(file.name(), 0, "a server needs this file unpacked from gzip"));
      } else if (file.size() == 0 && file.name().endsWith(".rdb") && !report(file).isMissing()) {
        warnings.add(new Warning(file.name(), 0, "a server never writes a snapshot of no bytes"));
      }
    }
  }

  /** Reads to the end and returns true, or notes a fault and returns false. */
  private boolean readAll(AofReader reader, ReadProgress progress) throws IOException {
    try {
      AofEntry entry = reader.next();
      while (entry != null) {
        entry = readFile(reader, entry, report(entry.file()), progress);
      }
      return true;
    } catch (AofException e) {
      switch (e.kind()) {
        case BAD_MANIFEST -> manifestFault = e;
        case BAD_CHECKSUM -> requireNonNull(byName.get(e.fileName())).badChecksum = e;
        default -> requireNonNull(byName.get(e.fileName())).fault = e;
      }
      return false;
    }
  }

  /** Counts entries while they are of one file, and returns the next one. */
  private @Nullable AofEntry readFile(
      AofReader reader, AofEntry first, FileReport report, ReadProgress progress)
      throws IOException {
    AofEntry entry = first;
    for (; entry != null && entry.file().equals(report.file); entry = reader.next()) {
      if (secondHalf != null && entry.offset() == secondHalf.start) {
        OptionalLong rest = secondHalf.commandsFrom(entry);
        if (rest.isPresent()) {
          report.commands += rest.getAsLong();

          return null;
        }
      }

      progress.passed(entry);
      if (entry instanceof AofCommand command) {
        report.commands++;
        if (!command.isKnown()) {
          warnOfUnknown(command);
        }
      } else if (entry instanceof SnapshotKey key) {
        report.add(key);
      } else if (entry instanceof SnapshotRecord record) {
        report.add(record);
      }
    }
    return entry;
  }

  private void warnOfUnknown(AofCommand command) {
    if (unknownNames.size() < MAX_WARNINGS && unknownNames.add(command.name())) {
      warnings.add(
          new Warning(
              command.file().name(), command.offset(), unknown(command.command().bytes(0))));
    }
  }

  public static String unknown(byte[] name) {
    return "no known server has the command "
        + Text.quoted(name)
        + ". Unless a module defines it, the server will not start; filter --drop-command"
        + " removes it";
  }

  private FileReport report(AofFile file) {
    return requireNonNull(byName.get(file.name()));
  }

  public Status status() {
    Status status = Status.of(manifestFault, false);
    for (int i = 0; i < files.size(); i++) {
      FileReport report = files.get(i);
      status = status.or(Status.of(report.badChecksum, false));
      status = status.or(Status.of(report.fault, i == files.size() - 1));
    }
    return status;
  }

  public long commands() {
    long commands = 0;
    for (FileReport report : files) {
      commands += report.commands;
    }
    return commands;
  }

  public long snapshotKeys() {
    long keys = 0;
    for (FileReport report : files) {
      keys += report.keys;
    }
    return keys;
  }

  List<Path> filesAfter(FileReport report) {
    return files.stream()
        .skip(files.indexOf(report) + 1)
        .map(later -> later.file.path().orElseThrow())
        .toList();
  }
}
