package io.respcodec.testing;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;

/** Counts the heap bytes that this thread allocates. */
public final class Allocation {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  private Allocation() {}

  /** Returns what one run of {@code action} allocates, class loading included. */
  public static long bytesAllocatedBy(Runnable action) {
    long before = THREADS.getCurrentThreadAllocatedBytes();
    action.run();
    return THREADS.getCurrentThreadAllocatedBytes() - before;
  }

  /** Returns the least of several runs, which leaves out linking and storage that grows once. */
  public static long bytesAllocatedOnceWarm(Runnable action) {
    long least = Long.MAX_VALUE;
    for (int run = 0; run < 20 && least > 0; run++) {
      least = Math.min(least, bytesAllocatedBy(action));
    }
    return least;
  }
}
