package io.respcodec.tools.diagnosis;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.AdjacentFiles;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.AofParts;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.ReadProgress;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.FileReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Status;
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

/** One pass over an AOF, which finds the first fault of each file. */
public final class Survey implements KeyListener {
  private static final int MAX_MODULES = 20;

  /** The type of Redis 8's vector sets, which are stored as if they came from a module. */
  private static final String VECTOR_SET = "vectorset";

  public final List<FileSurvey> files = new ArrayList<>();
  @Nullable AofException manifestFault;

  /** Whether the directory has files that count, but that the manifest does not list. */
  final boolean needsNewManifest;

  /** Whether the checksum holds of a snapshot in which this pass stopped at a bad value. */
  boolean badValueWasSaved;

  private final Notices warnings = Notices.silent();
  private final Map<String, FileSurvey> byName = new HashMap<>();
  private final UnknownCommands unknown = new UnknownCommands();
  private final Set<String> modules = new HashSet<>();
  private final @Nullable SecondHalf secondHalf;
  private final ReadProgress progress;
  private final ValueListener values;
  private final @Nullable DuplicateKeys keys;
  private @Nullable FileSurvey current;

  /** Surveys an AOF. It looks inside the values if asked to, or if no checksum vouches for them. */
  public static Survey of(AofInput input, boolean deep) throws IOException {
    // A missing checksum shows only at the snapshot's end, and a stream cannot be read again.
    ValueDepth depth =
        deep ? ValueDepth.CHECK_ALL : input.isRereadable() ? ValueDepth.SKIP : ValueDepth.CHECK;
    Survey survey = of(input, depth);
    FileSurvey base = survey.files.isEmpty() ? null : survey.files.get(0);
    if (deep && input.isRereadable() && base != null && base.hasBadValue()) {
      List<FileSurvey> again = of(input, ValueDepth.SKIP).files;
      survey.badValueWasSaved = !again.isEmpty() && again.get(0).isVouchedFor();
    }
    for (FileSurvey file : survey.files) {
      if (depth == ValueDepth.SKIP && file.snapshotLength > 0 && !file.hasChecksum) {
        return of(input, ValueDepth.CHECK);
      }
    }
    return survey;
  }

  private static Survey of(AofInput input, ValueDepth depth) throws IOException {
    try (AofReader reader = input.open();
        SecondHalf secondHalf = SecondHalf.begin(reader.files(), input.limits())) {
      return new Survey(reader, input.newProgress(reader), depth, secondHalf);
    }
  }

  /** Surveys an unread reader, and looks inside no value. */
  public static Survey of(AofReader reader, ReadProgress progress) throws IOException {
    return new Survey(reader, progress, ValueDepth.SKIP, null);
  }

  private Survey(
      AofReader reader, ReadProgress progress, ValueDepth depth, @Nullable SecondHalf secondHalf)
      throws IOException {
    this.secondHalf = secondHalf;
    this.progress = progress;
    values = depth;
    keys = depth == ValueDepth.CHECK_ALL ? new DuplicateKeys() : null;
    for (AofFile file : reader.files()) {
      var survey = new FileSurvey(file);
      files.add(survey);
      byName.put(file.name(), survey);
    }
    reader.truncateArguments(AofInput.NAMES_ONLY);
    ReaderAccess.get().tap(reader, this, warnings);
    while (!readAll(reader)) {
      reader.resume();
    }
    progress.finished();
    unknown.report(warnings);
    // This reads the manifest again, so a rewrite during the survey does not make it look outdated.
    List<Notice> unlisted = AdjacentFiles.unlisted(reader);
    boolean suspect = manifestFault != null || !unlisted.isEmpty();
    AofParts parts = suspect ? AofParts.of(reader, manifestFault) : null;
    needsNewManifest = parts != null && parts.needsNewManifest();
    warnOfFiles(reader, unlisted);
  }

  private void warnOfFiles(AofReader reader, List<Notice> unlisted) throws IOException {
    Path owner = AdjacentFiles.owner(reader);
    if (owner != null) {
      String text = "it is only one part of the AOF that " + owner + " lists";
      String name = files.get(0).file.name();
      warnings.add(new Notice(Notice.Kind.PARTIAL_INPUT, name, -1, text, owner.toString()));
    }
    unlisted.forEach(warnings::add);
    if (needsNewManifest && manifestFault == null) {
      String text = "the manifest is older than the files beside it, so a server misses their data";
      warnings.add(Notice.Kind.OUTDATED_MANIFEST, reader.manifest().orElseThrow(), text);
    }
    for (AofFile file : reader.files()) {
      if (file.isCompressed()) {
        warnings.warn(file.name(), -1, "a server needs this file unpacked from gzip");
      }
    }
  }

  /** Reads to the end and returns true, or records a fault and returns false. */
  private boolean readAll(AofReader reader) throws IOException {
    try {
      AofEntry entry = reader.next();
      while (entry != null) {
        entry = readFile(reader, entry, requireNonNull(byName.get(entry.file().name())));
      }
      return true;
    } catch (AofException e) {
      if (e.kind() == AofException.Kind.BAD_MANIFEST) {
        manifestFault = e;
      } else {
        requireNonNull(byName.get(e.fileName())).add(e);
      }
      return false;
    }
  }

  /** Counts the entries of one file, and returns the first entry of the next. */
  private @Nullable AofEntry readFile(AofReader reader, AofEntry first, FileSurvey survey)
      throws IOException {
    current = survey;
    AofEntry entry = first;
    for (; entry != null && entry.file().equals(survey.file); entry = reader.next()) {
      if (secondHalf != null && entry.offset() == secondHalf.start) {
        OptionalLong rest = secondHalf.commandsFrom(entry);
        if (rest.isPresent()) {
          survey.commands += rest.getAsLong();
          unknown.addKnown(rest.getAsLong());
          return null;
        }
      }
      progress.passed(entry);
      if (entry instanceof AofCommand command) {
        survey.commands++;
        if (unknown.isBuiltIn(command)) {
          unknown.addKnown(command.command());
        } else {
          unknown.addUnknown(command.command(), survey.file.name(), command.offset());
        }
      } else if (entry instanceof SnapshotRecord record) {
        survey.add(record);
        warnings.warnIfNewer(record);
        if (record.kind() == SnapshotRecord.Kind.MODULE_DATA) {
          warnOfModule(record.name(), record.offset());
        }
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
    FileSurvey survey = requireNonNull(current);
    progress.passed(survey.file, key.offset(), key.size());
    survey.add(key);
  }

  @Override
  public void endOfKeys() throws RdbException {
    if (keys != null) {
      keys.flush();
    }
  }

  private void warnOfModule(String type, long offset) {
    if (modules.size() < MAX_MODULES && modules.add(type)) {
      boolean builtIn = type.equals(VECTOR_SET);
      String text =
          builtIn
              ? "the snapshot holds vector sets (type vectorset), which Redis 8 has built in. Older"
                  + " releases and Valkey do not load it"
              : "the snapshot needs the module of type "
                  + type
                  + ". Without it the server will not start";
      Notice.Kind kind = builtIn ? Notice.Kind.FEATURE_NEEDED : Notice.Kind.MODULE_NEEDED;
      warnings.add(new Notice(kind, requireNonNull(current).file.name(), offset, text, type));
    }
  }

  /** Returns the report, after passing this survey's warnings to {@code notices}. */
  public CheckReport report(Notices notices) throws IOException {
    warnings.toList().forEach(notices::add);
    List<FileReport> reports = files.stream().map(FileSurvey::report).toList();
    return new CheckReport(status(), reports, new Diagnosis(this).problems(), notices.toList());
  }

  public Status status() {
    Status worst = manifestFault == null ? Status.OK : Status.CORRUPT;
    for (int i = 0; i < files.size(); i++) {
      Status status = files.get(i).status(i == files.size() - 1);
      worst = status.compareTo(worst) > 0 ? status : worst;
    }
    return worst;
  }

  /**
   * Returns the fault that rules out salvage, or null. A format that this library cannot read is
   * not damage, and salvage would throw its data away.
   */
  public @Nullable AofException obstacleToSalvage() {
    if (AofParts.leadsOutOfDirectory(manifestFault) || (files.isEmpty() && !needsNewManifest)) {
      return manifestFault;
    }
    for (FileSurvey file : files) {
      AofException fault = file.fault;
      if (fault != null
          && fault.kind() == AofException.Kind.UNSUPPORTED
          && ReaderAccess.get().reason(fault) != FaultReason.UNKNOWN_OR_DAMAGED) {
        return fault;
      }
    }
    return null;
  }
}
