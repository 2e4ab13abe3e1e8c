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
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.DuplicateKeys;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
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
public final class Survey implements KeyListener {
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

  private final Set<String> modules = new HashSet<>();
  private final @Nullable SecondHalf secondHalf;
  private final ReadProgress progress;
  private final ValueListener values;
  private final @Nullable DuplicateKeys keys;
  private @Nullable FileReport current;

  /** Surveys an AOF, and looks inside its values if asked to or if no checksum vouches for them. */
  public static Survey of(AofSource source, Terminal terminal, boolean deep) throws IOException {
    // That there is no checksum shows only at the end, and a stream cannot be read again.
    Depth depth = deep ? Depth.DEEP : source.isRereadable() ? Depth.CHECKSUM : Depth.VALUES;
    Survey survey = of(source, terminal, depth);
    boolean unvouched =
        survey.files.stream().anyMatch(file -> file.snapshotLength > 0 && !file.hasChecksum);
    return depth == Depth.CHECKSUM && unvouched ? of(source, terminal, Depth.VALUES) : survey;
  }

  private static Survey of(AofSource source, Terminal terminal, Depth depth) throws IOException {
    try (AofReader reader = source.open(terminal);
        SecondHalf secondHalf = SecondHalf.begin(reader.files(), source.limits())) {
      return new Survey(reader, terminal, depth, secondHalf);
    }
  }

  /** Surveys what {@code reader} has yet to read, and looks inside no value. */
  public static Survey of(AofReader reader, Terminal terminal) throws IOException {
    return new Survey(reader, terminal, Depth.CHECKSUM, null);
  }

  private Survey(AofReader reader, Terminal terminal, Depth depth, @Nullable SecondHalf secondHalf)
      throws IOException {
    this.secondHalf = secondHalf;
    progress = new ReadProgress(terminal, reader);
    values =
        switch (depth) {
          case CHECKSUM -> ValueDepth.SKIP;
          case VALUES -> ValueDepth.CHECK;
          case DEEP -> ValueDepth.CHECK_ALL;
        };
    keys = depth == Depth.DEEP ? new DuplicateKeys() : null;
    hasManifest = reader.manifest().isPresent();
    for (AofFile file : reader.files()) {
      files.add(new FileReport(file));
      byName.put(file.name(), files.get(files.size() - 1));
    }
    reader.truncateArguments(AofSource.NAMES_ONLY);
    ReaderAccess.get().tap(reader, this);
    while (!readAll(reader)) {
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
      } else if (file.size() == 0 && file.name().endsWith(".rdb") && report(file).fault == null) {
        String text = "a server loads this empty base but never writes one, so its keys are lost";
        warnings.add(new Warning(file.name(), 0, text));
      }
    }
  }

  /** Reads to the end and returns true, or notes a fault and returns false. */
  private boolean readAll(AofReader reader) throws IOException {
    try {
      AofEntry entry = reader.next();
      while (entry != null) {
        entry = readFile(reader, entry, report(entry.file()));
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
  private @Nullable AofEntry readFile(AofReader reader, AofEntry first, FileReport report)
      throws IOException {
    current = report;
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

      } else if (entry instanceof SnapshotRecord record) {
        report.add(record);
        warnOf(record);
      }
    }
    return entry;
  }

  @Override
  public ValueListener begin(StoredKey key) throws RdbException {
    if (keys != null) {
      keys.add(key);
    }
    if (key.isModule()) {
      warnOfModule(key.type(), key.offset());
    }
    return values;
  }

  @Override
  public void end(StoredKey key) {
    FileReport report = requireNonNull(current);
    progress.passed(report.file, key.offset(), key.size());
    report.add(key);
  }

  @Override
  public void endOfKeys() throws RdbException {
    if (keys != null) {
      keys.flush();
    }
  }

  private void warnOf(SnapshotRecord record) {
    if (record.kind() == SnapshotRecord.Kind.MODULE_DATA) {
      warnOfModule(record.name(), record.offset());
    } else if (record.kind() == SnapshotRecord.Kind.HEADER) {
      String warning = AofSource.ifNewer(record);
      if (warning != null) {
        warnings.add(new Warning(record.file().name(), 0, warning));
      }
    }
  }

  private void warnOfModule(String type, long offset) {
    if (modules.size() < MAX_WARNINGS && modules.add(type)) {
      String text =
          "the snapshot needs the module of type "
              + type
              + ". Without it the server will not start; filter --drop-module "
              + type
              + " removes its data";
      warnings.add(new Warning(requireNonNull(current).file.name(), offset, text));
    }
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
