package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofManifest.Entry;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A writer's files and manifest. A file is durable before the manifest names it and is deleted only
 * after the manifest has let it go, so the directory loads wherever a crash comes.
 */
final class AofDirectory implements Closeable {
  /** Closing any channel of a file drops the process's lock on it, so only one may be opened. */
  private static final Set<Path> LOCKED = ConcurrentHashMap.newKeySet();

  private final Disk disk;
  private final Path directory;
  private final String name;
  private final Path lockFile;
  private final FileChannel lock;
  private List<Entry> entries = List.of();

  /** Whether a crash could still bring back the manifest before the current one. */
  private boolean uncertain;

  AofDirectory(Disk disk, Path path, String name) throws IOException {
    this.disk = disk;
    this.name = name;
    requireNothingToHide(path, name);
    boolean isNew = !Files.isDirectory(path);
    directory = (isNew ? Files.createDirectories(path) : path).toRealPath();
    if (isNew) {
      disk.syncDirectory(requireNonNull(directory.getParent()));
    }
    lockFile = directory.resolve(name + ".lock");
    lock = lock(lockFile);
  }

  /** A server takes over the single file of Redis 6.2 only as long as it finds no manifest. */
  private static void requireNothingToHide(Path directory, String name) throws IOException {
    Path single = directory.toAbsolutePath().normalize().resolveSibling(name);
    if (!Files.exists(directory.resolve(name + ".manifest"))
        && Files.isRegularFile(single)
        && Files.size(single) > 0) {
      throw new FileSystemException(
          single.toString(),
          null,
          "a new AOF in "
              + directory
              + " would hide this one from the server; move it into that directory, where it becomes the base");
    }
  }

  private static FileChannel lock(Path file) throws IOException {
    if (LOCKED.add(file)) {
      boolean held = false;
      FileChannel channel = null;
      try {
        channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        held = channel.tryLock() != null;
        if (held) {
          return channel;
        }
      } finally {
        if (!held) {
          unlock(file, channel);
        }
      }
    }
    throw new FileSystemException(file.toString(), null, "another writer has this AOF open");
  }

  private static void unlock(Path file, @Nullable FileChannel channel) throws IOException {
    try {
      if (channel != null) {
        channel.close();
      }
    } finally {
      LOCKED.remove(file);
    }
  }

  /** Reads the manifest and clears up after a crash. Returns where a torn tail was saved. */
  @Nullable Path recover() throws IOException {
    if (Files.exists(manifest())) {
      byte[] text = Files.readAllBytes(manifest());
      entries = new ManifestParser(name + ".manifest", text).manifest().entries();
      AofException fault = Layout.of(manifest()).fault();
      if (fault != null) {
        throw fault;
      }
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

  /** Without this, a lost manifest would look like an empty database. */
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
    return new LogFile(disk, unfinishedBase());
  }

  void discardBase() throws IOException {
    Files.deleteIfExists(unfinishedBase());
  }

  /** Puts the new base in the place of everything but the last incremental file. */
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
    removeHistory();
  }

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
    try (SeekableByteChannel channel = disk.open(temporary)) {
      Disk.writeFully(channel.truncate(0), ByteBuffer.wrap(new AofManifest(changed).toBytes()));
      disk.sync(channel);
    }
    Files.move(temporary, manifest(), StandardCopyOption.ATOMIC_MOVE);
    entries = changed;
    uncertain = true;
    disk.syncDirectory(directory);
    uncertain = false;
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
    unlock(lockFile, lock);
  }
}
