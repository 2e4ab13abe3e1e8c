package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.command.Command;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Cuts what a crash left unfinished at the end of a file. */
final class TornTail {
  private static final int LARGEST = Integer.MAX_VALUE - 8;

  /** The writer takes commands of any size, so it has to find them again. */
  private static final RespLimits WIDEST =
      RespLimits.builder().maxBulkLength(LARGEST).maxFrameLength(LARGEST).build();

  private static final Pattern COMMAND_START =
      Pattern.compile("\r\n\\*[1-9][0-9]{0,9}\r\n\\$[1-9][0-9]?\r\n([\\w.-]{1,32})\r\n");

  /** More than the longest match of {@link #COMMAND_START}. */
  private static final int OVERLAP = 64;

  private static final int BLOCK = 64 << 10;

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
      if (layout.files().get(0).isCompressed()) {
        throw e;
      }
      requireTorn(file, e);
      return saveAndCut(disk, file, e.validUpTo());
    }
    if (layout.files().get(0).isCompressed()) {
      throw new FileSystemException(file.toString(), null, "cannot append to a gzip file");
    }
    return null;
  }

  private static void requireTorn(Path file, AofException fault) throws IOException {
    boolean torn =
        switch (fault.kind()) {
          case TRUNCATED, OPEN_TRANSACTION -> true;
          case MALFORMED -> isZerosFrom(file, fault.offset());
          default -> false;
        };
    if (!torn) {
      throw fault;
    }
    if (fault.kind() == AofException.Kind.TRUNCATED && hidesCommands(file, fault.offset())) {
      throw new AofException(
          fault.kind(),
          fault.fileName(),
          fault.offset(),
          fault.validUpTo(),
          fault.detail()
              + "; more commands seem to follow, so a length may be damaged and nothing was cut",
          fault.excerpt());
    }
  }

  /**
   * A damaged length also reaches past the end of the file. Then more commands start after it, and
   * the file ends as a command does.
   */
  private static boolean hidesCommands(Path file, long offset) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(offset);
      boolean found = false;
      String text = "";
      for (byte[] block = in.readNBytes(BLOCK); block.length > 0; block = in.readNBytes(BLOCK)) {
        text = text.substring(Math.max(0, text.length() - OVERLAP)) + new String(block, ISO_8859_1);
        for (Matcher start = COMMAND_START.matcher(text); !found && start.find(); ) {
          found = CommandKeys.isKnown(Command.of(start.group(1)));
        }
      }
      return found && text.endsWith("\r\n");
    }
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

  /** Damage can look just like a torn write, so the bytes are kept. */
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
