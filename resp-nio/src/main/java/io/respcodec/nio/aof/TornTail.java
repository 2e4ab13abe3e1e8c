package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Cuts what a crash left unfinished at the end of a file. */
final class TornTail {
  private static final int LARGEST = Integer.MAX_VALUE - 8;

  /** The writer takes commands of any size, so it has to find them again. */
  private static final RespLimits WIDEST =
      RespLimits.builder().maxBulkLength(LARGEST).maxFrameLength(LARGEST).build();

  private TornTail() {}

  /**
   * Cuts an unfinished command, annotation or transaction, or a tail of zeros, and returns the file
   * that it saved the bytes in, or null if there were none. Any other fault is thrown.
   */
  static @Nullable Path cut(Disk disk, Path file) throws IOException {
    Layout layout = Layout.single(String.valueOf(file.getFileName()), file, Files.size(file));
    try (AofReader reader =
        new AofReader(layout, null).limits(WIDEST).truncateArguments(256).reuseCommands()) {
      AofEntry entry;
      do {
        entry = reader.next();
      } while (entry != null);
    } catch (AofException e) {
      if (layout.files().get(0).isCompressed() || !isTorn(file, e)) {
        throw e;
      }
      return saveAndCut(disk, file, e.validUpTo());
    }
    if (layout.files().get(0).isCompressed()) {
      throw new FileSystemException(file.toString(), null, "cannot append to a gzip file");
    }
    return null;
  }

  private static boolean isTorn(Path file, AofException fault) throws IOException {
    return switch (fault.kind()) {
      case TRUNCATED, OPEN_TRANSACTION -> true;
      case MALFORMED -> isZerosFrom(file, fault.offset());
      default -> false;
    };
  }

  private static boolean isZerosFrom(Path file, long offset) throws IOException {
    try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
      in.skipNBytes(offset);
      int b;
      do {
        b = in.read();
      } while (b == 0);
      return b < 0;
    }
  }

  /** A damaged length looks just like a torn write, so the bytes are kept. */
  private static Path saveAndCut(Disk disk, Path file, long end) throws IOException {
    String name = file.getFileName() + "." + end + ".cut";
    Path saved = file.resolveSibling(name);
    for (int copy = 2; Files.exists(saved); copy++) {
      saved = file.resolveSibling(name + "." + copy);
    }
    try (InputStream in = Files.newInputStream(file);
        SeekableByteChannel out = disk.open(saved)) {
      in.skipNBytes(end);
      in.transferTo(Channels.newOutputStream(out));
      disk.sync(out);
    }
    disk.syncDirectory(requireNonNull(file.getParent()));
    try (SeekableByteChannel channel = disk.open(file)) {
      disk.sync(channel.truncate(end));
    }
    return saved;
  }
}
