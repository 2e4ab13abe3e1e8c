package io.respcodec.tools.files;

import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.tools.report.ProgressListener;
import java.util.List;

/** Tells a listener how far a reader has come, about once for each MiB. */
public final class ReadProgress {
  private static final long STEP = 1 << 20;

  private final ProgressListener listener;
  private final List<AofFile> files;
  private long due;

  ReadProgress(ProgressListener listener, List<AofFile> files) {
    this.listener = listener;
    this.files = files;
  }

  public void passed(AofEntry entry) {
    passed(entry.file(), entry.offset(), entry.size());
  }

  public void passed(AofFile current, long offset, long size) {
    due -= size;
    if (due < 0) {
      due = STEP;
      show(current, offset);
    }
  }

  /** Reports the end of the pass. */
  public void finished() {
    if (!files.isEmpty()) {
      AofFile last = files.get(files.size() - 1);
      show(last, last.size());
    }
  }

  private void show(AofFile current, long offset) {
    long done = offset;
    long total = 0;
    for (AofFile file : files) {
      done += file.equals(current) ? total : 0;
      total += file.size();
    }
    listener.onProgress(done, current.isCompressed() || total < done ? -1 : total);
  }
}
