package io.respcodec.cli.terminal;

import java.io.PrintStream;

/** One line on a terminal that shows how far long work has come. */
final class Progress {
  private static final long FIRST_DELAY = 1_000_000_000;
  private static final long INTERVAL = 200_000_000;

  private final PrintStream err;
  private final boolean enabled;
  private long due = System.nanoTime() + FIRST_DELAY;
  private boolean shown;

  Progress(PrintStream err, boolean enabled) {
    this.err = err;
    this.enabled = enabled;
  }

  void show(long done, long total) {
    if (enabled && System.nanoTime() - due >= 0) {
      due = System.nanoTime() + INTERVAL;
      shown = true;
      String share =
          total > 0 ? " of " + (total >> 20) + " MiB (" + 100 * done / total + "%)" : " MiB";
      err.print("\r" + (done >> 20) + share + "\033[K");
    }
  }

  void clear() {
    if (shown) {
      shown = false;
      due = System.nanoTime() + FIRST_DELAY;
      err.print("\r\033[K");
    }
  }
}
