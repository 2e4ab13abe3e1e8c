package io.respcodec.cli.aof;

import io.respcodec.nio.aof.AofException;
import java.io.IOException;
import java.nio.file.Path;

/**
 * What lies after a fault in a file's commands.
 *
 * @param goodFrom where commands start that a cut would lose, or -1
 * @param lookalikes how many other things there look like commands
 */
record Tail(long goodFrom, long lookalikes) {
  /** A stream or a compressed file cannot be searched, and is taken to have nothing there. */
  static Tail of(FileReport report, AofException fault) throws IOException {
    Path path = report.seekablePath();
    if (path == null) {
      return new Tail(-1, 0);
    }
    boolean malformed = fault.kind() == AofException.Kind.MALFORMED;
    long lookalikes = 0;
    try (var bytes = new FileBytes(path)) {
      var frames = new Frames(bytes, Frames.CRLF);
      for (Frames.Run run = frames.nextRun(report.lastEnd + 1);
          run != null;
          run = frames.nextRun(run.end())) {
        // Past the first wrong byte, even one command is a reason to let the operator decide.
        if (run.isTrusted() || (malformed && !run.isValue() && run.start() >= fault.offset())) {
          return new Tail(run.start(), lookalikes);
        }
        lookalikes += run.commands();
      }
    }
    return new Tail(-1, lookalikes);
  }
}
