package io.respcodec.nio.aof;

import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One of the files that a reader reads. Instances are compared by identity. */
public final class AofFile {
  private final AofManifest.Entry entry;
  private final @Nullable Path path;
  long size;
  boolean compressed;

  AofFile(AofManifest.Entry entry, @Nullable Path path, long size) {
    this.entry = entry;
    this.path = path;
    this.size = size;
  }

  /** Returns the name, with no directory. */
  public String name() {
    return entry.name();
  }

  /** Returns this file's line in the manifest. With no manifest, the file is base number 1. */
  public AofManifest.Entry manifestEntry() {
    return entry;
  }

  /** Returns the file's path, even if the file is missing. The result is empty for a stream. */
  public Optional<Path> path() {
    return Optional.ofNullable(path);
  }

  /**
   * Returns the size in bytes. For a stream or a compressed file, the result is the uncompressed
   * size, and is correct only after the reader has finished the file.
   */
  public long size() {
    return size;
  }

  /** Returns whether the file is in gzip format. This is known only once the file is being read. */
  public boolean isCompressed() {
    return compressed;
  }

  @Override
  public String toString() {
    return name();
  }
}
