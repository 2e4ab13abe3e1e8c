package io.respcodec.tools.diagnosis;

import io.respcodec.RespLimits;
import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofAnnotation;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.damage.RecordFinder;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.tools.files.AofInput;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Checks the second half of a large AOF on another core, from what looks like the start of a
 * command. The result is used only if the first half turns out to end exactly there, and the second
 * half has no fault and no unknown command. Otherwise the survey reads on in order.
 */
final class SecondHalf implements AutoCloseable {
  /** Below this, starting a thread costs more than it saves. */
  private static final long MIN_BYTES = 16 << 20;

  private static final int SEARCHED_BYTES = 1 << 20;
  private static final int PROBED_RECORDS = 256;
  private static final long UNKNOWN = -1;

  private final AofFile file;
  private final FutureTask<Long> commands;

  /** An offset in the last file. */
  final long start;

  private SecondHalf(AofFile file, long start, RespLimits limits) {
    this.file = file;
    this.start = start;
    long size = file.size();
    commands = new FutureTask<>(() -> count(limits, size));
  }

  /**
   * Starts the check, or returns null if the AOF's middle is not among its last file's commands.
   */
  static @Nullable SecondHalf begin(List<AofFile> files, RespLimits limits) throws IOException {
    long total = files.stream().mapToLong(AofFile::size).sum();
    if (total < MIN_BYTES || Runtime.getRuntime().availableProcessors() < 2) {
      return null;
    }
    AofFile last = files.get(files.size() - 1);
    long start = last.size() > total / 2 ? guessStart(last, last.size() - total / 2) : UNKNOWN;
    if (start == UNKNOWN) {
      return null;
    }
    var half = new SecondHalf(last, start, limits);
    var thread = new Thread(half.commands, "second-half");
    thread.setDaemon(true);
    thread.start();
    return half;
  }

  private static long guessStart(AofFile file, long middle) throws IOException {
    try (var bytes = new FileBytes(file.path().orElseThrow())) {
      var finder = new RecordFinder(bytes, RecordFinder.CRLF);
      for (long at = middle; at < middle + SEARCHED_BYTES; at++) {
        if (bytes.matches(at, "\r\n*")) {
          return afterAnyTransaction(finder, at + 2);
        }
      }
      return UNKNOWN;
    } catch (NoSuchFileException e) {
      return UNKNOWN; // A rewrite has deleted the file, but the survey's reader still has it open.
    }
  }

  private static long afterAnyTransaction(RecordFinder finder, long start) throws IOException {
    long at = start;
    for (int i = 0; i < PROBED_RECORDS && at >= 0; i++) {
      at = finder.end(at);
      if (at >= 0 && finder.count() == 1 && Command.of(finder.word(0)).is(0, "EXEC")) {
        return at;
      }
    }
    return start;
  }

  private long count(RespLimits limits, long size) throws IOException {
    try (var in = new FileInputStream(file.path().orElseThrow().toFile());
        AofReader reader = AofReader.open(in, file.name())) {
      in.getChannel().position(start);
      reader.limits(limits).reuseCommands().truncateArguments(AofInput.NAMES_ONLY);
      var names = new UnknownCommands();
      long count = 0;
      long end = start;
      for (AofEntry entry; (entry = reader.next()) != null; end += entry.size()) {
        if (entry instanceof AofCommand command && names.isBuiltIn(command)) {
          count++;
        } else if (!(entry instanceof AofAnnotation)) {
          return UNKNOWN;
        }
      }
      return end == size ? count : UNKNOWN;
    }
  }

  /** Returns how many commands there are from {@code entry} on, if all is well from there. */
  OptionalLong commandsFrom(AofEntry entry) {
    boolean meets =
        entry.file().equals(file)
            && !file.isCompressed()
            && entry.offset() == start
            && (entry instanceof AofCommand || entry instanceof AofAnnotation)
            && entry.transaction().orElse(start) == start;
    try {
      long count = meets ? commands.get() : UNKNOWN;
      return count == UNKNOWN ? OptionalLong.empty() : OptionalLong.of(count);
    } catch (ExecutionException e) {
      return OptionalLong.empty();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return OptionalLong.empty();
    }
  }

  @Override
  public void close() {
    commands.cancel(true);
  }
}
