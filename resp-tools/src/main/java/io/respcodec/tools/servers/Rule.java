package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import java.io.IOException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A row of {@link Rules}.
 *
 * @param commands the names of the commands that the row applies to, separated by spaces
 * @param uses whether a command of such a name uses the feature
 * @param redis the first version of Redis that has the feature
 * @param valkey the first version of Valkey that has it
 * @param instead what to send to a server that lacks the feature
 */
record Rule(
    String commands, Predicate<Command> uses, String redis, String valkey, Replacement instead) {
  static final String NEVER = "never";

  /**
   * Used as the version for a command that a server loads from a file but refuses from a client.
   */
  static final String FILES_ONLY = "files only";

  /**
   * Sends commands in place of one. They pass through the rules again, so they must not use the
   * same feature.
   */
  interface Replacement {
    void send(Command command, Translator out) throws IOException;
  }

  /** A null target is the server that wrote the log. It lacks only what no client may send. */
  boolean isLackedBy(@Nullable TargetServer target, boolean overConnection) {
    return redis.equals(FILES_ONLY) ? overConnection : target != null && !target.has(redis, valkey);
  }
}
