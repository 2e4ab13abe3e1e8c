package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofManifest.Entry;
import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.DiskFile;
import io.respcodec.nio.disk.FileOwnership;
import io.respcodec.nio.disk.WriterLock;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A writer's files and manifest. A file is durable before the manifest names it, and is deleted
 * only after the manifest no longer loads it, so the directory loads after a crash at any point.
 *
 * <p>One thread at a time may change the directory. Another may meanwhile call {@link
 * #foreignChange} and {@link #isUncertain}.
 */
final class AofDirectory implements Closeable {
  /** The manifest as this writer last saw it. The stamp saves reading the file at each check. */
  private record KnownManifest(List<Entry> entries, List<?> stamp) {}

  private final Disk disk;
  private final Path directory;
  private final String name;
  private final WriterLock lock;
  private List<Entry> entries = List.of();

  /** This is null while the writer itself is replacing the manifest. */
  private volatile @Nullable KnownManifest known;

  /** Whether an fsync failed, so that a crash could bring back the previous manifest. */
  private volatile boolean uncertain;

  AofDirectory(Disk disk, Path path, String name) throws IOException {
    this.disk = disk;
    this.name = name;
    requireNothingToHide(path, name);
    disk.createDirectories(path);
    directory = path.toRealPath();
    lock = WriterLock.acquire(directory.resolve(name + ".lock"));
  }

  /** Refuses to create a manifest that would be found in place of an existing AOF. */
  private static void requireNothingToHide(Path directory, String name) throws IOException {
    if (Files.exists(directory.resolve(name + ".manifest"))) {
      return;
    }
    Path nested = directory.resolve("appendonlydir");
    if (Files.isDirectory(nested)) {
      throw new FileSystemException(
          nested.toString(),
          null,
          "a new AOF in "
              + directory
              + " would hide the one in this directory; open this directory instead");
    }
    // The reader takes a directory's only .aof file for the AOF until there is a manifest.
    File[] logs =
        directory
            .toFile()
            .listFiles(
                (parent, file) ->
                    file.matches(".*\\.aof(\\.gz)?")
                        && !file.matches("temp-.*|.*\\.(base|incr)\\.aof"));
    if (logs != null
        && logs.length == 1
        && !logs[0].getName().equals(name)
        && logs[0].length() > 0) {
      throw new FileSystemException(
          logs[0].toString(),
          null,
          "a new AOF in "
              + directory
              + " would hide this one; open the writer with this file's name, or in another directory");
    }
    // A server adopts the single file of Redis 6.2 only if it finds no manifest.
    Path single = directory.toAbsolutePath().normalize().resolveSibling(name);
    if (Files.isRegularFile(single) && Files.size(single) > 0) {
      throw new FileSystemException(
          single.toString(),
          null,
          "a new AOF in "
              + directory
              + " would hide this one from the server; move it into that directory, where it becomes the base");
    }
  }

  /** Reads the manifest and cleans up after a crash. Returns the backup of a torn tail, if any. */
  @Nullable Path recover() throws IOException {
    if (Files.exists(manifest())) {
      entries = readManifest();
      known = new KnownManifest(entries, manifestStamp());
      AofException fault = Layout.of(manifest()).fault();
      if (fault != null) {
        throw fault;
      }
      // The last writer may have failed, or been killed, before its manifest was durable.
      disk.syncDirectory(directory);
    } else {
      requireNoParts();
      boolean adopt = Files.isRegularFile(directory.resolve(name));
      entries = adopt ? List.of(new Entry(name, 1, AofManifest.Type.BASE)) : List.of();
    }
    List<AofFile> files = new ArrayList<>();
    for (Entry entry : AofManifest.loadOrder(entries)) {
      if (!Files.isRegularFile(path(entry))) {
        throw new AofException(
            AofException.Kind.MISSING_FILE,
            entry.name(),
            0,
            "the manifest names this file, but it does not exist");
      }
      files.add(new AofFile(entry, path(entry), Files.size(path(entry))));
    }
    Files.deleteIfExists(unfinishedBase());
    return files.isEmpty() ? null : TornTail.cut(disk, new Layout(manifest(), files, null));
  }

  /** Refuses parts that have no manifest, which would otherwise look like an empty database. */
  private void requireNoParts() throws IOException {
    Pattern part = Pattern.compile(Pattern.quote(name) + "\\.[0-9]+\\.(base|incr)\\.(aof|rdb)");
    try (DirectoryStream<Path> files = Files.newDirectoryStream(directory)) {
      for (Path file : files) {
        if (part.matcher(String.valueOf(file.getFileName())).matches() && Files.size(file) > 0) {
          throw new AofException(
              AofException.Kind.BAD_MANIFEST,
              name + ".manifest",
              0,
              "the manifest is missing, though " + file.getFileName() + " holds data");
        }
      }
    }
  }

  /** Opens the last incremental file, or a first one. */
  LogFile openLast() throws IOException {
    Entry last = last(AofManifest.Type.INCREMENTAL);
    return last == null ? openNext() : new LogFile(disk, path(last));
  }

  /** Adds an incremental file. */
  LogFile openNext() throws IOException {
    Entry next = next(AofManifest.Type.INCREMENTAL, ".incr.aof");
    if (!Files.exists(path(next))) {
      FileOwnership.createLike(newestFile(), path(next));
    }
    var file = new LogFile(disk, path(next));
    try {
      if (file.size() > 0) {
        throw new FileSystemException(
            path(next).toString(), null, "the file holds data but is not in the manifest");
      }
      disk.syncDirectory(directory);
      List<Entry> longer = new ArrayList<>(entries);
      longer.add(next);
      store(longer);
    } catch (IOException e) {
      file.close();
      throw e;
    }
    return file;
  }

  LogFile openBase() throws IOException {
    Files.deleteIfExists(unfinishedBase());
    FileOwnership.createLike(newestFile(), unfinishedBase());
    return new LogFile(disk, unfinishedBase());
  }

  void discardBase() throws IOException {
    Files.deleteIfExists(unfinishedBase());
  }

  /** Switches the manifest to the new base and the last incremental file. It deletes nothing. */
  void installBase() throws IOException {
    Entry base = next(AofManifest.Type.BASE, ".base.aof");
    Entry kept = requireNonNull(last(AofManifest.Type.INCREMENTAL));
    Files.move(unfinishedBase(), path(base), StandardCopyOption.ATOMIC_MOVE);
    disk.syncDirectory(directory);
    List<Entry> switched = new ArrayList<>(List.of(base));
    for (Entry entry : entries) {
      switched.add(
          entry.equals(kept)
              ? entry
              : new Entry(entry.name(), entry.sequence(), AofManifest.Type.HISTORY));
    }
    store(switched);
  }

  /** Deletes the files that the manifest lists but no longer loads. */
  void removeHistory() throws IOException {
    List<Entry> loaded = AofManifest.loadOrder(entries);
    if (loaded.size() < entries.size()) {
      for (Entry entry : entries) {
        if (loaded.stream().noneMatch(live -> live.name().equals(entry.name()))) {
          Files.deleteIfExists(path(entry));
        }
      }
      store(loaded);
    }
  }

  /**
   * Describes what another process has done to the manifest or to the name of {@code last}, or
   * returns null. It also renews the lock.
   */
  @Nullable String foreignChange(LogFile last) throws IOException {
    lock.renew();
    if (!last.isInPlace()) {
      return last.path() + " was deleted or replaced";
    }
    KnownManifest expected = known;
    if (expected == null || manifestIs(expected)) {
      return null;
    }
    // The difference is this writer's own if it has begun to store a manifest meanwhile.
    return expected.equals(known) ? manifest() + " was changed" : null;
  }

  private boolean manifestIs(KnownManifest expected) throws IOException {
    try {
      return manifestStamp().equals(expected.stamp()) || readManifest().equals(expected.entries());
    } catch (NoSuchFileException | AofException e) {
      return false;
    }
  }

  private List<Entry> readManifest() throws IOException {
    return new ManifestParser(name + ".manifest", Files.readAllBytes(manifest()))
        .manifest()
        .entries();
  }

  private List<?> manifestStamp() throws IOException {
    BasicFileAttributes file = Files.readAttributes(manifest(), BasicFileAttributes.class);
    return Arrays.asList(file.fileKey(), file.size(), file.lastModifiedTime());
  }

  boolean isUncertain() {
    return uncertain;
  }

  /** Returns the size of the files that are loaded before the last one. */
  long sizeBeforeLast() throws IOException {
    List<Entry> loaded = AofManifest.loadOrder(entries);
    long size = 0;
    for (Entry entry : loaded.subList(0, loaded.size() - 1)) {
      size += Files.size(path(entry));
    }
    return size;
  }

  private void store(List<Entry> changed) throws IOException {
    Path temporary = directory.resolve("temp-" + name + ".manifest");
    Files.deleteIfExists(temporary);
    FileOwnership.createLike(Files.exists(manifest()) ? manifest() : newestFile(), temporary);
    try (DiskFile file = disk.open(temporary)) {
      byte[] text = new AofManifest(changed).toBytes();
      file.append(text, text.length);
      file.sync();
    }
    KnownManifest previous = known;
    known = null;
    try {
      Files.move(temporary, manifest(), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      known = previous;
      throw e;
    }
    entries = changed;
    try {
      known = new KnownManifest(changed, manifestStamp());
      disk.syncDirectory(directory);
    } catch (IOException e) {
      uncertain = true;
      throw e;
    }
  }

  /** Returns the file whose permissions a new file takes, or null in a new AOF. */
  private @Nullable Path newestFile() {
    List<Entry> loaded = AofManifest.loadOrder(entries);
    return loaded.isEmpty() ? null : path(loaded.get(loaded.size() - 1));
  }

  private Entry next(AofManifest.Type type, String suffix) {
    Entry last = last(type);
    long sequence = last == null ? 1 : Math.max(last.sequence(), 0) + 1;
    return new Entry(name + "." + sequence + suffix, sequence, type);
  }

  private @Nullable Entry last(AofManifest.Type type) {
    return entries.stream().filter(e -> e.type() == type).reduce((a, b) -> b).orElse(null);
  }

  private Path path(Entry entry) {
    return directory.resolve(entry.name());
  }

  private Path manifest() {
    return directory.resolve(name + ".manifest");
  }

  private Path unfinishedBase() {
    return directory.resolve("temp-" + name + ".rewrite");
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
