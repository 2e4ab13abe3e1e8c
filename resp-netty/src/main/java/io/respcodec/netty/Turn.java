package io.respcodec.netty;

import io.netty.channel.SingleThreadEventLoop;
import io.netty.util.concurrent.EventExecutor;
import java.util.concurrent.TimeUnit;

/** Limits how long one connection's commands keep a thread that other connections share. */
final class Turn {
  private static final long NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  /** The clock is read once for this many commands, so a turn has at least twice as many. */
  private static final int COMMANDS_PER_CHECK = 16;

  private final EventExecutor executor;
  private final boolean limited;
  private int commands;
  private long start;
  private boolean over;

  Turn(EventExecutor executor, boolean limited) {
    this.executor = executor;
    this.limited = limited;
  }

  /**
   * Starts a turn. Call it only when the other connections have had their chance. The task of a
   * completed stage continues the turn, because the event loop may run any number of those at once.
   */
  void begin() {
    commands = 0;
    over = false;
  }

  void countCommand() {
    if (++commands % COMMANDS_PER_CHECK != 0) {
      return;
    }
    long now = System.nanoTime();
    if (commands == COMMANDS_PER_CHECK) {
      start = now;
    }
    over = limited && now - start > NANOS && !executor.isShuttingDown();
  }

  boolean isOver() {
    return over;
  }

  /** Runs {@code task} once the other connections have been served. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task reports its own failures.
  void scheduleNext(Runnable task) {
    if (!(executor instanceof SingleThreadEventLoop)) {
      executor.execute(task);
      return;
    }
    // An event loop runs plain tasks, new ones too, for up to a second before it looks at its
    // sockets again. A scheduled task waits for that look, but a shutdown cancels it.
    executor
        .schedule(task, 0, TimeUnit.NANOSECONDS)
        .addListener(
            scheduled -> {
              if (scheduled.isCancelled()) {
                task.run();
              }
            });
  }
}
