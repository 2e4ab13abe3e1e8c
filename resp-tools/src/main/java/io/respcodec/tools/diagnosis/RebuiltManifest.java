package io.respcodec.tools.diagnosis;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofManifest.Entry;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.report.Notice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A manifest made from the names of the files in an AOF directory, for when the real one is
 * missing, damaged, or older than those files.
 *
 * <p>A server names its files {@code NAME.SEQ.base.rdb} and {@code NAME.SEQ.incr.aof}. Each rewrite
 * first starts a new incremental file, and writes a new base if it succeeds. The newest base thus
 * already contains every incremental file from before its rewrite, and loading those again would
 * apply their commands twice.
 *
 * @param path where the manifest is or should be
 * @param leftOut the files that seem to be from before the newest base
 * @param missing the ranges of sequence numbers, such as "3 to 4", that have no incremental file
 */
public record RebuiltManifest(
    Path path, AofManifest manifest, List<String> leftOut, List<String> missing) {
  private static final String SUFFIX = ".manifest";

  /** Servers leave temp- files when they are killed, and macOS adds ._ files to archives. */
  private static final Pattern PART =
      Pattern.compile(
          "(?!temp-|\\._)(.+)\\.([1-9][0-9]{0,17})\\.(?:(base)\\.(?:rdb|aof)|incr\\.aof)");

  /** Files by their sequence number. */
  private static final class Parts {
    final NavigableMap<Long, String> bases = new TreeMap<>();
    final NavigableMap<Long, String> logs = new TreeMap<>();
  }

  /**
   * Returns null if the file names add nothing to what {@code reader} has from the manifest.
   *
   * @param fault what is wrong with that manifest
   */
  public static @Nullable RebuiltManifest of(AofReader reader, @Nullable AofException fault)
      throws IOException {
    Path path = reader.manifest().orElse(null);
    // For a missing manifest, the fault names the directory.
    path = path != null || fault == null ? path : expectedManifest(Path.of(fault.fileName()));
    if (path == null || leadsOutOfDirectory(fault)) {
      return null;
    }
    var listed = new Parts();
    List<Entry> before = new ArrayList<>();
    for (AofFile file : reader.files()) {
      Entry entry = file.manifestEntry();
      before.add(entry);
      (entry.type() == AofManifest.Type.BASE ? listed.bases : listed.logs)
          .put(entry.sequence(), entry.name());
    }
    RebuiltManifest rebuilt = of(path, listed, withFilesOnDisk(listed, path), fault == null);
    return rebuilt == null || !rebuilt.addsDataTo(before) ? null : rebuilt;
  }

  /** Such a manifest is refused outright, and never replaced by a guess. */
  public static boolean leadsOutOfDirectory(@Nullable AofException fault) {
    return fault != null && ReaderAccess.get().reason(fault) == FaultReason.OUTSIDE_DIRECTORY;
  }

  private static @Nullable RebuiltManifest of(Path path, Parts listed, Parts all, boolean valid) {
    List<Entry> entries = new ArrayList<>();
    List<String> leftOut = new ArrayList<>();
    List<String> missing = new ArrayList<>();
    if (!all.bases.isEmpty()) {
      long newest = all.bases.lastKey();
      entries.add(new Entry(all.bases.lastEntry().getValue(), newest, AofManifest.Type.BASE));
      leftOut.addAll(all.bases.headMap(newest).values());
    }
    long first = all.logs.isEmpty() ? 0 : firstLog(listed, all, valid);
    leftOut.addAll(all.logs.headMap(first).values());
    long previous = -1;
    for (var log : all.logs.tailMap(first).entrySet()) {
      long sequence = log.getKey();
      if (previous >= 0 && sequence > previous + 1) {
        missing.add((previous + 1) + (sequence > previous + 2 ? " to " + (sequence - 1) : ""));
      }
      entries.add(new Entry(log.getValue(), sequence, AofManifest.Type.INCREMENTAL));
      previous = sequence;
    }
    leftOut.removeIf(name -> !Files.exists(path.resolveSibling(name)));
    boolean distinct = entries.stream().map(Entry::name).distinct().count() == entries.size();
    return entries.isEmpty() || !distinct
        ? null
        : new RebuiltManifest(path, new AofManifest(entries), leftOut, missing);
  }

  /** Returns the lowest sequence number that an incremental file of the newest base can have. */
  private static long firstLog(Parts listed, Parts all, boolean valid) {
    if (all.bases.isEmpty()) {
      return valid && !listed.logs.isEmpty() ? listed.logs.firstKey() : all.logs.firstKey();
    }
    long base = all.bases.lastKey();
    long last = all.logs.lastKey();
    // Both numbers start at 1, and only failed rewrites put the incremental files' ahead. The
    // base's is ahead if the server rewrote with appendonly off.
    long byNumber = base <= last ? base : all.bases.size() > 1 ? last : all.logs.firstKey();
    if (listed.logs.isEmpty()) {
      return byNumber;
    }
    long firstListed = listed.logs.firstKey();
    if (listed.bases.containsKey(base)) {
      return valid ? firstListed : Math.min(firstListed, byNumber);
    }
    if (listed.bases.isEmpty()) {
      return byNumber;
    }
    // The manifest is from before the newest base, and so are the files that it lists. Only its
    // last one may belong to that base, if the manifest was copied during the rewrite.
    long afterListed = Math.max(firstListed + 1, Math.min(listed.logs.lastKey() + 1, last));
    return base <= last ? Math.max(afterListed, base) : afterListed;
  }

  /** Returns the listed files and those on disk. A file that exists replaces one that does not. */
  private static Parts withFilesOnDisk(Parts listed, Path manifest) throws IOException {
    String stem = String.valueOf(manifest.getFileName()).replaceFirst("\\.manifest$", "");
    var all = new Parts();
    all.bases.putAll(listed.bases);
    all.logs.putAll(listed.logs);
    for (String name : names(manifest.toAbsolutePath().resolveSibling(""))) {
      Matcher part = PART.matcher(name);
      if (part.matches() && part.group(1).equals(stem)) {
        (part.group(3) != null ? all.bases : all.logs)
            .merge(
                Long.parseLong(part.group(2)),
                name,
                (old, found) -> Files.exists(manifest.resolveSibling(old)) ? old : found);
      }
    }
    // A server that upgrades from a single file moves it into the directory under its old name.
    if (all.bases.isEmpty()
        && !stem.isEmpty()
        && Files.isRegularFile(manifest.resolveSibling(stem))) {
      all.bases.put(1L, stem);
    }
    return all;
  }

  /** Returns null if the directory holds the parts of no AOF, or of several. */
  private static @Nullable Path expectedManifest(Path directory) throws IOException {
    Set<String> stems = new TreeSet<>();
    for (String name : names(directory)) {
      Matcher part = PART.matcher(name);
      if (part.matches()) {
        stems.add(part.group(1));
      }
    }
    return stems.size() == 1 ? directory.resolve(stems.iterator().next() + SUFFIX) : null;
  }

  private static List<String> names(Path directory) throws IOException {
    if (!Files.isDirectory(directory) || !Files.isReadable(directory)) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(directory)) {
      return files.filter(Files::isRegularFile).map(f -> "" + f.getFileName()).sorted().toList();
    }
  }

  public String fileName() {
    return String.valueOf(path.getFileName());
  }

  /** Returns the last listed file that exists, whose owner and permissions the manifest takes. */
  public Path newestFile() {
    Path newest = path;
    for (Entry entry : manifest.entries()) {
      Path file = path.resolveSibling(entry.name());
      newest = Files.exists(file) ? file : newest;
    }
    return newest;
  }

  /** Says which files this manifest lists, which it leaves out, and which seem to be missing. */
  public void report(Notices notices) {
    List<String> names = manifest.entries().stream().map(Entry::name).toList();
    String done = "rebuilt the manifest from the file names: " + String.join(", ", names);
    notices.add(new Notice(Notice.Kind.INFO, fileName(), -1, done, ""));
    for (String name : leftOut) {
      String text =
          "left out this file, because it seems to be older than the newest base. If that base was written with appendonly off, add the file to the new AOF and its manifest";
      notices.add(new Notice(Notice.Kind.UNCERTAIN, name, -1, text, ""));
    }
    Entry first = manifest.entries().get(0);
    if (first.type() != AofManifest.Type.BASE && first.sequence() > 1) {
      String text =
          "gap: there is no base file, so the data from before " + first.name() + " is lost";
      notices.add(new Notice(Notice.Kind.DATA_LOST, fileName(), -1, text, ""));
    } else if (first.type() == AofManifest.Type.BASE && names.size() == 1) {
      String text = "there is no incremental file, so any writes after the base are lost";
      notices.add(new Notice(Notice.Kind.UNCERTAIN, fileName(), -1, text, ""));
    }
    for (String numbers : missing) {
      String text = "gap: there is no incremental file " + numbers + ", so those writes are lost";
      notices.add(new Notice(Notice.Kind.DATA_LOST, fileName(), -1, text, ""));
    }
  }

  /** A server that dies as a rewrite starts leaves an empty file that no manifest needs. */
  private boolean addsDataTo(List<Entry> before) {
    for (Entry entry : manifest.entries()) {
      if (!before.contains(entry) && path.resolveSibling(entry.name()).toFile().length() > 0) {
        return true;
      }
    }
    return false;
  }
}
