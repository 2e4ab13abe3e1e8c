package io.respcodec.netty;

import io.netty.util.concurrent.EventExecutor;
import io.respcodec.command.Command;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Records which thread owns each {@link Command} that a {@link RespServerHandler} passes to {@code
 * handle}. Netty encodes a write on the target channel's own thread. If that is another thread, the
 * view may show a later request by then, so the encoder must refuse it.
 */
final class CommandViews {
  /** Compares commands by identity, because the contents of a view change. */
  private record Key(Command view) {
    @Override
    @SuppressWarnings("ReferenceEquality")
    public boolean equals(@Nullable Object other) {
      return other instanceof Key that && view == that.view;
    }

    @Override
    public int hashCode() {
      return System.identityHashCode(view);
    }
  }

  private static final Map<Key, EventExecutor> OWNERS = new ConcurrentHashMap<>();

  private CommandViews() {}

  static void register(Command view, EventExecutor owner) {
    OWNERS.put(new Key(view), owner);
  }

  static void unregister(Command view) {
    OWNERS.remove(new Key(view));
  }

  /** Throws if {@code command} is a view that has expired or that belongs to another thread. */
  static void requireReadable(Command command) {
    EventExecutor owner = OWNERS.isEmpty() ? null : OWNERS.get(new Key(command));
    if ((owner != null && !owner.inEventLoop()) || command.size() == 0) {
      throw new IllegalStateException(
          "the command is a view that is valid only on its handler's thread and until handle"
              + " returns; write command.copy() instead");
    }
  }
}
