package io.respcodec.cli.aof.select;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.nio.aof.AofAnnotation;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.rdb.StoredKey;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds where {@code --until} or {@code --before} ends the reading, or why it cannot. */
final class StopPoint {
  private final List<AofFile> files;
  private final boolean hasManifest;
  private final @Nullable Instant until;

  /** The index of the file that {@code --before} names, or one past the last. */
  private int beforeFile;

  private long beforeOffset;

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

  StopPoint(Selection selection, AofReader reader) {
    files = reader.files();
    hasManifest = reader.manifest().isPresent();
    until = selection.until;
    beforeFile = files.size();
    if (selection.before != null) {
      locate(selection.before);
    }
  }

  private void locate(String place) {
    Matcher parts = Pattern.compile("(?s)(?:.*/)?([^/]+):([0-9]{1,18})").matcher(place);
    if (!parts.matches()) {
      throw Failure.unusable("--before needs FILE:OFFSET, as dump prints it, but got " + place);
    }
    beforeFile = indexOf(parts.group(1));
    beforeOffset = Long.parseLong(parts.group(2));
    if (beforeFile < 0) {
      throw Failure.unusable("--before: " + parts.group(1) + " is not among the files " + files);
    }
  }

  private int indexOf(String name) {
    return files.stream().map(AofFile::name).toList().indexOf(name);
  }

  /** Returns whether {@code entry} is the first to leave out. Call it for each in turn. */
  boolean isReachedBy(AofEntry entry) {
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

  /** Takes a key of the snapshot, in which no point can lie. */
  void pass(StoredKey key) {
    sawBaseData = true;
    if (fileIndex == beforeFile && key.offset() >= beforeOffset) {
      throw insideSnapshot();
    }
  }

  private static Failure insideSnapshot() {
    return Failure.unusable(
        "--before points into the snapshot; the base is already newer than any such point");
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

  private boolean isAfter(AofEntry entry, Instant limit) {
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
    if (entry instanceof SnapshotRecord record && record.name().equals("ctime")) {
      String seconds = new String(record.value(), ISO_8859_1);
      if (seconds.matches("[0-9]{1,15}")) {
        Instant time = Instant.ofEpochSecond(Long.parseLong(seconds));
        if (time.isAfter(limit)) {
          throw tooNew("", time);
        }
        reachesBack = true;
      }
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

  private Failure tooNew(String what, Instant time) {
    return Failure.unusable(
        "cannot go back to "
            + until
            + ": "
            + (what.isEmpty() ? "the base is already newer, from " : what)
            + time
            + "; use an older backup");
  }

  /** Returns what to tell the user, when the reading stopped before {@code offset} in a file. */
  List<String> stoppedAt(String name, long offset) {
    List<String> notes = new ArrayList<>(List.of("Stopped before " + name + ":" + offset + "."));
    if (until != null && !sawEarlierTimestamp && (sawLoggedCommand || !reachesBack)) {
      notes.add("warning: the commands before that have no time, and may be newer than " + until);
    }
    AofFile stopped = files.get(indexOf(name));
    if (hasManifest && isBase(stopped) && stopped.name().contains(".base.")) {
      notes.add("warning: a rewrite made that file, so a part of it is no moment's data");
    }
    return notes;
  }

  /** Returns what to tell the user, when the whole AOF was read. */
  List<String> neverReached() {
    requireOffsetInFile();
    if (until == null) {
      return List.of();
    }
    if (!sawTimestamp) {
      throw Failure.unusable(
          "--until needs timestamps, and this AOF has none (aof-timestamp-enabled was off); find"
              + " the place with dump, and use --before");
    }
    return List.of("No timestamp is after " + until + ", so --until left nothing out.");
  }

  private void requireOffsetInFile() {
    if (beforeFile < files.size() && beforeOffset > files.get(beforeFile).size()) {
      AofFile named = files.get(beforeFile);
      throw Failure.unusable(
          "--before: " + named.name() + " has only " + Phrases.count(named.size(), "byte"));
    }
  }
}
