package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofManifest.Entry;
import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.DiskFile;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.disk.FileOwnership;
import io.respcodec.nio.disk.WriterLock;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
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

  /** Refuses to create a manifest where existing data would then look like an empty database. */
  private static void requireNothingToHide(Path directory, String name) throws IOException {
    if (Files.exists(directory.resolve(name + ".manifest"))) {
      return;
    }
    Path nested = directory.resolve(FileName.DEFAULT_DIRECTORY);
    if (Files.isDirectory(nested)) {
      throw hiding(directory, nested, "open this directory instead");
    }
    // A server adopts the single file of Redis 6.2 only if it finds no manifest.
    Path single = directory.toAbsolutePath().normalize().resolveSibling(name);
    if (holdsData(single)) {
      throw hiding(directory, single, "move it into that directory, where it becomes the base");
    }
    boolean adopts = holdsData(directory.resolve(name));
    for (FileName file :
        Files.isDirectory(directory) ? FileName.list(directory) : List.<FileName>of()) {
      Path path = directory.resolve(file.name());
      if (file.isPartOf(name) && holdsData(path)) {
        throw new AofException(
            AofException.Kind.BAD_MANIFEST,
            name + ".manifest",
            0,
            "the manifest is missing, though " + file.name() + " holds data");
      }
      if (file.showsAof() && holdsData(path) && !(adopts && file.kind() == FileName.Kind.LOG)) {
        String unpack = file.name().endsWith(".gz") ? "decompress it and " : "";
        throw hiding(
            directory,
            path,
            unpack
                + "open the writer with the file name "
                + file.aof()
                + ", or use another directory");
      }
    }
  }

  private static boolean holdsData(Path file) throws IOException {
    return Files.isRegularFile(file) && Files.size(file) > 0;
  }

  private static FileSystemException hiding(Path directory, Path hidden, String advice) {
    return new FileSystemException(
        hidden.toString(), null, "a new AOF in " + directory + " would hide this one; " + advice);
  }

  /** Reads the manifest and cleans up after a crash. Returns the backup of a torn tail, if any. */
  @Nullable Path recover() throws IOException {
    List<AofFile> files = List.of();
    Path single = directory.resolve(name);
    if (Files.exists(manifest())) {
      entries = readManifest();
      known = new KnownManifest(entries, manifestStamp());
      Layout layout = Layout.of(manifest());
      if (layout.fault() != null) {
        throw layout.fault();
      }
      files = layout.files();
      // The last writer may have failed, or been killed, before its manifest was durable.
      disk.syncDirectory(directory);
    } else if (Files.isRegularFile(single)) {
      entries = List.of(new Entry(name, 1, AofManifest.Type.BASE));
      files = List.of(new AofFile(entries.get(0), single, Files.size(single)));
    }
    Path tail = files.isEmpty() ? null : TornTail.cut(disk, new Layout(manifest(), files, null));
    discardBase();
    setAsideUnlistedBase();
    return tail;
  }

  /**
   * A commit that is interrupted leaves a base that no manifest lists. It is out of date after the
   * next append, yet looks like the newest base. Such a commit follows the start of a second
   * incremental file, and leaves no incremental file unlisted. Other unlisted files may be an AOF
   * of their own, and keep their names so that it can be recovered.
   */
  private void setAsideUnlistedBase() throws IOException {
    List<FileName> unlisted =
        FileName.list(directory).stream()
            .filter(file -> file.isPartOf(name))
            .filter(file -> entries.stream().noneMatch(entry -> entry.name().equals(file.name())))
            .toList();
    if (entries.stream().filter(entry -> entry.type() == AofManifest.Type.INCREMENTAL).count() > 1
        && unlisted.stream().allMatch(file -> file.kind() == FileName.Kind.BASE)) {
      for (FileName base : unlisted) {
        setAside(directory.resolve(base.name()));
      }
    }
  }

  private static void setAside(Path file) throws IOException {
    Files.move(file, Disk.freeName(file.resolveSibling(file.getFileName() + ".unlisted")));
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
    discardBase();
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
    if (Files.exists(path(base))) {
      setAside(path(base));
    }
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
