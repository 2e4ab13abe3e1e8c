package io.respcodec.tools.select;

import io.respcodec.nio.aof.AofAnnotation;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.disk.FileName;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.ToolException;
import io.respcodec.tools.select.Selection.Place;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds the time or the offset at which a selection ends, for point-in-time recovery, and the
 * single commands that it drops on the way there.
 */
final class StopPoint {
  private final List<AofFile> files;
  private final List<String> names;
  private final Notices notices;
  private final boolean hasManifest;
  private final @Nullable Instant until;

  /** The index of the file that holds the stop offset, or one past the last. */
  private final int beforeFile;

  private final long beforeOffset;

  /** The places to drop that have not been reached yet, in the order of the input. */
  private final NavigableSet<Place> dropped =
      new TreeSet<>(
          Comparator.comparingInt((Place place) -> indexOf(place.fileName()))
              .thenComparingLong(Place::offset));

  private @Nullable AofFile file;
  private int fileIndex;
  private long lastEnd;
  private boolean sawTimestamp;

  /** Whether the AOF is known to reach back to {@link #until}. */
  private boolean reachesBack;

  /** Whether a timestamp at or before {@link #until} has been passed. */
  private boolean sawEarlierTimestamp;

  private boolean sawLoggedCommand;
  private boolean sawBaseData;

  StopPoint(Selection selection, AofReader reader, Notices notices) throws ToolException {
    this.notices = notices;
    files = reader.files();
    names = files.stream().map(AofFile::name).toList();
    hasManifest = reader.manifest().isPresent();
    until = selection.until;
    Place before = selection.before;
    beforeFile = before == null ? files.size() : requireFile(before, "cannot stop there: ");
    beforeOffset = before == null ? 0 : before.offset();
    for (Place place : selection.droppedPlaces) {
      requireFile(place, "cannot drop a command there: ");
      dropped.add(place);
    }
  }

  private int requireFile(Place place, String prefix) throws ToolException {
    int index = indexOf(place.fileName());
    if (index < 0) {
      throw refusal(prefix + place.fileName() + " is not among the files " + files);
    }
    return index;
  }

  private static ToolException refusal(String message) {
    return new ToolException(ToolException.Reason.BAD_STOP_POINT, message);
  }

  private int indexOf(String name) {
    return names.indexOf(name);
  }

  /** Returns whether {@code entry} is the first to leave out. Call it for each in turn. */
  boolean isReachedBy(AofEntry entry) throws ToolException {
    if (!entry.file().equals(file)) {
      file = entry.file();
      fileIndex = files.indexOf(file);
    }
    lastEnd = entry.offset() + entry.size();
    if (fileIndex > beforeFile) {
      requireOffsetInFile();
      return true;
    }
    if (fileIndex == beforeFile && lastEnd > beforeOffset) {
      if (entry instanceof SnapshotRecord) {
        throw insideSnapshot();
      }
      return true;
    }
    return until != null && isAfter(entry, until);
  }

  /** Returns whether the entry that was just passed is to be dropped. */
  boolean drops(AofEntry entry) throws ToolException {
    if (dropped.isEmpty()) {
      return false;
    }
    Place next = dropped.first();
    int index = indexOf(next.fileName());
    if (index > fileIndex || (index == fileIndex && next.offset() >= lastEnd)) {
      return false;
    }
    if (index < fileIndex
        || next.offset() != entry.offset()
        || !(entry instanceof AofCommand command)
        || Selection.STRUCTURE.contains(command.name())) {
      throw nothingToDrop();
    }
    dropped.remove(next);
    notices.info(command + ": dropped " + command.name());
    return true;
  }

  private ToolException nothingToDrop() {
    return refusal(
        "cannot drop "
            + dropped.first().fileName()
            + ":"
            + dropped.first().offset()
            + ": the place must be the start of a logged command other than SELECT, MULTI or EXEC");
  }

  /** Records that the snapshot has data at {@code offset}. A snapshot cannot be cut. */
  void passSnapshot(long offset) throws ToolException {
    sawBaseData = true;
    if (fileIndex == beforeFile && offset >= beforeOffset) {
      throw insideSnapshot();
    }
  }

  private static ToolException insideSnapshot() {
    return refusal(
        "the offset to stop at points into the snapshot, which holds the data of one moment and"
            + " cannot be cut");
  }

  /** Returns whether the point lies before {@code fault}, which then does not matter. */
  boolean precedes(AofException fault) {
    int index = indexOf(fault.fileName());
    return switch (fault.kind()) {
      case BAD_MANIFEST -> false;
      case BAD_SNAPSHOT, BAD_CHECKSUM, UNSUPPORTED -> index > beforeFile;
      default ->
          index > beforeFile
              || (index == beforeFile
                  && beforeOffset <= Math.max(fault.offset(), index == fileIndex ? lastEnd : 0));
    };
  }

  private boolean isAfter(AofEntry entry, Instant limit) throws ToolException {
    if (entry instanceof AofAnnotation annotation && annotation.isTimestamp()) {
      sawTimestamp = true;
      Instant time = entry.timestamp().orElseThrow();
      if (!time.isAfter(limit)) {
        reachesBack = true;
        sawEarlierTimestamp = true;
        return false;
      }
      if (!reachesBack && (sawBaseData || !sawLoggedCommand)) {
        throw tooNew(sawBaseData ? "the base has no time, and the first timestamp is " : "", time);
      }
      return true;
    }
    if (entry instanceof SnapshotRecord record) {
      Instant time = Selector.timeOf(record).orElse(null);
      if (time != null && time.isAfter(limit)) {
        throw tooNew("", time);
      }
      reachesBack |= time != null;
    } else if (entry instanceof AofCommand) {
      boolean inBase = hasManifest && isBase(entry.file());
      sawBaseData |= inBase;
      sawLoggedCommand |= !inBase;
    }
    return false;
  }

  private static boolean isBase(AofFile file) {
    return file.manifestEntry().type() == AofManifest.Type.BASE;
  }

  private ToolException tooNew(String what, Instant time) {
    return refusal(
        "cannot go back to "
            + until
            + ": "
            + (what.isEmpty() ? "the base is already newer, from " : what)
            + time
            + "; use an older backup");
  }

  /** Reports that reading stopped before {@code offset} in the named file. */
  void stoppedAt(String name, long offset) {
    notices.info("Stopped before " + name + ":" + offset + ".");
    if (until != null && !sawEarlierTimestamp && (sawLoggedCommand || !reachesBack)) {
      notices.warn("the commands before that have no time, and may be newer than " + until);
    }
    AofFile stopped = files.get(indexOf(name));
    if (hasManifest && isBase(stopped) && FileName.of(name).kind() == FileName.Kind.BASE) {
      notices.warn(
          "a rewrite made that file, so a part of it is not the data of any point in time");
    }
  }

  /** Reports that the whole AOF was read, or throws if the stop point cannot be in it. */
  void neverReached() throws ToolException {
    requireOffsetInFile();
    if (!dropped.isEmpty()) {
      throw nothingToDrop();
    }
    if (until == null) {
      return;
    }
    if (!sawTimestamp) {
      throw new ToolException(
          ToolException.Reason.NO_TIMESTAMPS,
          "stopping at a time needs timestamps, and this AOF has none (aof-timestamp-enabled was"
              + " off)");
    }
    notices.info("No timestamp is after " + until + ", so nothing was left out for its time.");
  }

  private void requireOffsetInFile() throws ToolException {
    if (beforeFile < files.size() && beforeOffset > files.get(beforeFile).size()) {
      AofFile named = files.get(beforeFile);
      throw refusal(
          "cannot stop there: "
              + named.name()
              + " has only "
              + Phrases.count(named.size(), "byte"));
    }
  }
}
