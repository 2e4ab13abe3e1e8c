package io.respcodec.nio.aof;

import io.respcodec.RespLimits;
import io.respcodec.nio.damage.TailVerdict;
import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.TailCut;
import io.respcodec.nio.rdb.ValueDepth;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Prepares an AOF for appending. It truncates a torn tail, and throws on any other damage. */
final class TornTail {
  private static final int LARGEST = Integer.MAX_VALUE - 8;

  /** The writer accepts commands of any size, so it must be able to read them back. */
  private static final RespLimits WIDEST =
      RespLimits.builder().maxBulkLength(LARGEST).maxFrameLength(LARGEST).build();

  private TornTail() {}

  /** Returns the file that it saved the cut bytes in, or null if there were none. */
  static @Nullable Path cut(Disk disk, Layout layout) throws IOException {
    List<AofFile> files = layout.files();
    AofException fault = firstFault(layout, ValueDepth.SKIP);
    if (files.get(files.size() - 1).isCompressed()) {
      throw new FileSystemException(
          files.get(files.size() - 1).name(), null, "cannot append to a gzip file");
    }
    if (fault == null) {
      return null;
    }
    int index = files.stream().map(AofFile::name).toList().indexOf(fault.fileName());
    if (fault.fault == null || files.get(index).isCompressed()) {
      throw fault;
    }
    Path file = files.get(index).path().orElseThrow();
    List<Path> later =
        files.stream().skip(index + 1).map(next -> next.path().orElseThrow()).toList();
    TailVerdict tail = TailVerdict.of(fault.fault, file, later);
    if (!tail.mayCut()) {
      throw refusal(fault, tail);
    }
    var cut = new TailCut(file, fault.validUpTo(), null);
    cut.apply(disk, () -> {});
    return cut.backup();
  }

  /**
   * Returns the first damage in the files, or null. A snapshot of an unknown format is not damage.
   * It matters only if it is in the last file and its end is unknown, as commands may follow it.
   */
  private static @Nullable AofException firstFault(Layout layout, ValueDepth values)
      throws IOException {
    String last = layout.files().get(layout.files().size() - 1).name();
    try (AofReader reader =
        new AofReader(layout, null).limits(WIDEST).truncateArguments(256).reuseCommands()) {
      reader.options.tap = key -> values;
      while (true) {
        try {
          AofEntry entry = reader.next();
          if (entry == null) {
            return null;
          }
          if (entry instanceof SnapshotRecord record
              && record.lacksChecksum()
              && values == ValueDepth.SKIP) {
            return firstFault(layout, ValueDepth.CHECK);
          }
        } catch (AofException e) {
          if (e.kind() != AofException.Kind.UNSUPPORTED
              || (e.intactEnd < 0 && e.fileName().equals(last))) {
            return e;
          }
          reader.resume();
        }
      }
    }
  }

  private static AofException refusal(AofException fault, TailVerdict tail) {
    String loss =
        tail.goodFrom() < 0 ? "" : "; more commands seem to follow, from offset " + tail.goodFrom();
    return new AofException(
        fault.kind(),
        fault.fileName(),
        fault.offset(),
        fault.validUpTo(),
        fault.detail() + loss + "; nothing was cut. The likely cause: " + tail.cause(),
        fault.excerpt());
  }
}
