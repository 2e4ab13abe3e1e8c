package io.respcodec.cli.aof.stats;

import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import java.util.List;

/** Tells the terminal how far a reader has come. */
final class StatsProgress {
  private static final long STEP = 1 << 20;

  private final Terminal terminal;
  private final List<AofFile> files;
  private long due;

  StatsProgress(Terminal terminal, AofReader reader) {
    this.terminal = terminal;
    this.files = reader.files();
  }

  void passed(AofEntry entry) {
    passed(entry.file(), entry.offset(), entry.size());
  }

  void passed(AofFile current, long offset, long size) {
    due -= size;
    if (due < 0) {
      due = STEP;
      show(current, offset);
    }
  }

  private void show(AofFile current, long offset) {
    long done = offset;
    long total = 0;
    for (AofFile file : files) {
      done += file.equals(current) ? total : 0;
      total += file.size();
    }
    terminal.progress(done, current.isCompressed() || total < done ? -1 : total);
  }
}
