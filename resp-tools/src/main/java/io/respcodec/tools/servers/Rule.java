package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import java.io.IOException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A row of {@link Rules}.
 *
 * @param commands the names that it is about, with spaces between them
 * @param uses whether a command of such a name uses the feature
 * @param redis the first version of Redis that has the feature
 * @param valkey the first version of Valkey that has it
 * @param instead what an older server gets
 */
record Rule(
    String commands, Predicate<Command> uses, String redis, String valkey, Replacement instead) {
  static final String NEVER = "never";

  /** A version for what a server loads from its own files, but refuses from any client. */
  static final String FILES_ONLY = "files only";

  /**
   * Sends what takes a command's place. That passes the rules again, so it must lack the feature.
   */
  interface Replacement {
    void send(Command command, Translator out) throws IOException;
  }

  /** For a null target, which is the server that wrote the log, only the connection matters. */
  boolean isLackedBy(@Nullable TargetServer target, boolean overConnection) {
    return redis.equals(FILES_ONLY) ? overConnection : target != null && !target.has(redis, valkey);
  }
}
