package io.respcodec.tools.files;

import static io.respcodec.nio.aof.AofManifest.Type.BASE;
import static io.respcodec.nio.aof.AofManifest.Type.INCREMENTAL;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofManifest.Entry;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.FaultReason;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sorts the files of an AOF directory into those that count and the leftovers.
 *
 * <p>The manifest decides, as it does for a server. A higher sequence number does not show newer
 * data, because a backup may have been copied over the directory. Only if the manifest is lost, or
 * names files that are gone, do the numbers decide.
 *
 * <p>Each rewrite first starts a new incremental file, and writes a new base if it succeeds. A base
 * thus already contains every incremental file from before its rewrite, and loading those again
 * would apply their commands twice.
 */
public final class AofParts {
  /** A copy that does not keep times may write its files in any order, at about this speed. */
  private static final long COPIED_PER_MILLI = 50_000;

  private static final long LEAST_COPY_MILLIS = 100;

  /** Where the manifest is or should be. */
  public final Path manifest;

  /** The files that count, in load order. */
  public final List<Entry> chosen;

  /** The newest whole AOF among the leftovers, or an empty list. */
  final List<Entry> other;

  /** Whether a server would accept the manifest. */
  final boolean valid;

  /** Whether the manifest, and not the sequence numbers, decided which base counts. */
  final boolean trusted;

  /** The files that are named like parts, but have no line in the manifest. */
  final List<Entry> unlisted = new ArrayList<>();

  private final List<Entry> listed;

  public AofParts(Path manifest) throws IOException {
    this.manifest = manifest;
    AofManifest parsed = AdjacentFiles.parse(manifest.toFile());
    valid = parsed != null;
    listed = parsed != null ? parsed.loadOrder() : readableLines();
    String aof = FileName.of(manifest).aof();
    for (FileName file : AdjacentFiles.beside(manifest)) {
      if (file.isPartOf(aof)) {
        var type = file.kind() == FileName.Kind.BASE ? BASE : INCREMENTAL;
        unlisted.add(new Entry(file.name(), file.sequence(), type));
      }
    }
    // A server that upgrades from a single file moves it into the directory under its old name.
    if (manifest.resolveSibling(aof).toFile().isFile()) {
      unlisted.add(new Entry(aof, 1, BASE));
    }
    unlisted.removeIf(entry -> names(parsed != null ? parsed.entries() : listed, entry.name()));
    trusted =
        listed.stream().allMatch(entry -> file(entry).exists())
            && (valid || (!index(listed, BASE).isEmpty() && listed.size() > 1));
    List<Entry> found = trusted ? continued() : byNumber();
    // A server that dies as a rewrite starts leaves an empty file that no manifest needs.
    chosen = size(without(found, listed)) > 0 ? found : listed;
    other = newestAofIn(leftovers());
  }

  /**
   * Returns the parts of the AOF that {@code reader} reads, or null if it has none. A manifest that
   * leads out of its directory has none either: it is refused, and never replaced by a guess.
   *
   * @param fault what is wrong with the manifest
   */
  public static @Nullable AofParts of(AofReader reader, @Nullable AofException fault)
      throws IOException {
    Path manifest = reader.manifest().orElse(null);
    if (manifest != null || fault == null) {
      return manifest == null || leadsOutOfDirectory(fault) ? null : new AofParts(manifest);
    }
    // For a missing manifest, the fault names the directory.
    Path directory = Path.of(fault.fileName());
    List<String> names =
        FileName.list(directory).stream()
            .filter(file -> file.showsAof() && file.isPart())
            .map(FileName::manifest)
            .distinct()
            .toList();
    return names.size() == 1 ? new AofParts(directory.resolve(names.get(0))) : null;
  }

  public static boolean leadsOutOfDirectory(@Nullable AofException fault) {
    return fault != null && ReaderAccess.get().reason(fault) == FaultReason.OUTSIDE_DIRECTORY;
  }

  /** Returns whether the files that count hold data that the manifest does not list. */
  public boolean needsNewManifest() {
    return !chosen.equals(listed);
  }

  /**
   * Returns the AOF whose base is the file {@code name}. The list is empty if that file stands only
   * for itself: it is no base, it counts and a valid manifest lists it, or it is the only part.
   */
  public List<Entry> aofWithBase(String name) {
    Long nextBase = index(leftovers(), BASE).higherKey(Math.max(FileName.of(name).sequence(), 1));
    List<Entry> rest =
        leftovers().stream()
            .filter(each -> nextBase == null || each.sequence() < nextBase)
            .toList();
    List<Entry> files = names(chosen, name) ? chosen : newestAofIn(rest);
    boolean isBase = baseNumber(files) > 0 && files.get(0).name().equals(name);
    boolean standsAlone = valid ? names(listed, name) && names(chosen, name) : files.size() == 1;
    return isBase && !standsAlone ? files : List.of();
  }

  private List<Entry> readableLines() throws IOException {
    if (!Files.isRegularFile(manifest)) {
      return List.of();
    }
    try (AofReader reader = AofReader.open(manifest)) {
      return reader.manifest().isEmpty()
          ? List.of()
          : reader.files().stream().map(AofFile::manifestEntry).toList();
    }
  }

  /** Returns the listed files, and the unlisted incremental files that continue them. */
  private List<Entry> continued() {
    NavigableMap<Long, Entry> logs = index(listed, INCREMENTAL);
    NavigableMap<Long, Entry> spare = index(unlisted, INCREMENTAL);
    long base = baseNumber(listed);
    Long rival = index(unlisted, BASE).ceilingKey(base);
    if (!valid) {
      spare.subMap(Math.min(base, logs.firstKey()), logs.lastKey()).forEach(logs::putIfAbsent);
    }
    if (rival != null) {
      spare.tailMap(firstLog(rival, spare, true)).clear();
    }
    for (Entry next : spare.tailMap(logs.isEmpty() ? base : logs.lastKey() + 1).values()) {
      if (!logs.isEmpty() && !follows(logs.lastEntry().getValue(), next)) {
        break;
      }
      logs.put(next.sequence(), next);
    }
    return join(index(listed, BASE).values(), logs.values());
  }

  /** A server writes no more to an incremental file once it has started the next. */
  private boolean follows(Entry log, Entry next) {
    long copyMillis = LEAST_COPY_MILLIS + size(listed) / COPIED_PER_MILLI;
    return next.sequence() == log.sequence() + 1
        && file(log).lastModified() <= file(next).lastModified() + copyMillis;
  }

  /** Returns the base with the highest number, and the incremental files that belong to it. */
  private List<Entry> byNumber() {
    NavigableMap<Long, Entry> bases = index(join(listed, unlisted), BASE);
    NavigableMap<Long, Entry> logs = index(join(listed, unlisted), INCREMENTAL);
    NavigableMap<Long, Entry> listedLogs = index(listed, INCREMENTAL);
    long base = bases.isEmpty() ? 0 : bases.lastKey();
    long first = firstLog(base, logs, bases.size() > 1);
    if (!listedLogs.isEmpty() && baseNumber(listed) == base) {
      first = valid ? listedLogs.firstKey() : Math.min(listedLogs.firstKey(), first);
    } else if (!listedLogs.isEmpty() && baseNumber(listed) != 0) {
      // The manifest is from before the newest base, and so are the files that it lists. Only its
      // last one may belong to that base, if the manifest was copied during the rewrite.
      long afterListed = Math.min(listedLogs.lastKey() + 1, logs.lastKey());
      first = Math.max(first, Math.max(listedLogs.firstKey() + 1, afterListed));
    }
    return join(bases.tailMap(base).values(), logs.tailMap(first).values());
  }

  private List<Entry> newestAofIn(List<Entry> rest) {
    NavigableMap<Long, Entry> bases = index(rest, BASE);
    if (bases.isEmpty()) {
      return List.of();
    }
    long base = bases.lastKey();
    long chosenBase = baseNumber(chosen);
    NavigableMap<Long, Entry> chosenLogs = index(chosen, INCREMENTAL);
    NavigableMap<Long, Entry> logs = index(rest, INCREMENTAL);
    if (!chosenLogs.isEmpty() && base >= chosenBase) {
      logs.headMap(chosenLogs.lastKey(), true).clear();
    } else if (!chosenLogs.isEmpty()) {
      logs.tailMap(chosenLogs.firstKey()).clear();
    }
    // A rewrite that is killed before it stores the manifest leaves a base that adds nothing.
    boolean ofKilledRewrite = base == chosenBase + 1 && chosenLogs.size() > 1;
    if (logs.isEmpty() && (base < chosenBase || ofKilledRewrite)) {
      return List.of();
    }
    // If the manifest has lost the line of its base, that base goes with the listed files.
    Collection<Entry> after =
        logs.isEmpty() && chosenBase == 0
            ? chosenLogs.tailMap(base).values()
            : logs.tailMap(firstLog(base, logs, bases.size() > 1)).values();
    return join(bases.tailMap(base).values(), after);
  }

  /**
   * Returns the lowest number that an incremental file of {@code base} can have. Both numbers start
   * at 1, and only failed rewrites put the incremental files' ahead. The base's is ahead if the
   * server rewrote with appendonly off.
   */
  private static long firstLog(long base, NavigableMap<Long, Entry> logs, boolean hasOlderBase) {
    if (logs.isEmpty() || base <= logs.lastKey()) {
      return base;
    }
    return hasOlderBase ? logs.lastKey() : logs.firstKey();
  }

  /** Returns the files that exist but do not count. */
  List<Entry> leftovers() {
    List<Entry> rest = without(join(listed, unlisted), chosen);
    return rest.stream().filter(entry -> file(entry).exists()).toList();
  }

  File file(Entry entry) {
    return manifest.resolveSibling(entry.name()).toFile();
  }

  long size(List<Entry> entries) {
    return entries.stream().mapToLong(entry -> file(entry).length()).sum();
  }

  /** Returns the files of one type by number. A file that exists replaces one that does not. */
  private NavigableMap<Long, Entry> index(List<Entry> entries, AofManifest.Type type) {
    NavigableMap<Long, Entry> index = new TreeMap<>();
    for (Entry entry : entries) {
      if (entry.type() == type) {
        index.merge(entry.sequence(), entry, (old, found) -> file(old).exists() ? old : found);
      }
    }
    return index;
  }

  /** Returns the number of the base of files in load order, or 0 if they have none. */
  private static long baseNumber(List<Entry> files) {
    return files.isEmpty() || files.get(0).type() != BASE ? 0 : files.get(0).sequence();
  }

  static boolean names(List<Entry> entries, String name) {
    return entries.stream().anyMatch(entry -> entry.name().equals(name));
  }

  private static List<Entry> join(Collection<Entry> first, Collection<Entry> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  private static List<Entry> without(List<Entry> entries, List<Entry> removed) {
    return entries.stream().filter(entry -> !names(removed, entry.name())).toList();
  }
}
