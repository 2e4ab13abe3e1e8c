package io.respcodec.nio.aof;

import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One of the files that a reader reads. Files are equal only if they are the same object. */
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

  /** Returns the manifest's line for this file. A single file counts as a base of sequence 1. */
  public AofManifest.Entry manifestEntry() {
    return entry;
  }

  /** Returns where the file is, or should be. It is empty for a stream. */
  public Optional<Path> path() {
    return Optional.ofNullable(path);
  }

  /**
   * Returns the size in bytes. For a stream or a compressed file it is the unpacked size, and is
   * right only once the reader has left the file.
   */
  public long size() {
    return size;
  }

  /** Returns whether the file is in gzip format, which is known once the reader has reached it. */
  public boolean isCompressed() {
    return compressed;
  }

  @Override
  public String toString() {
    return name();
  }
}
