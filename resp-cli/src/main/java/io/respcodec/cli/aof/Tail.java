package io.respcodec.cli.aof;

import io.respcodec.nio.aof.AofException;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What a cut before a fault in a file's commands would remove.
 *
 * @param goodFrom where commands start that follow the fault, or -1
 * @param lookalikes how many other things there look like commands
 * @param transaction the transaction that is open at the fault
 * @param hasData whether anything but zeros follows the fault
 */
record Tail(long goodFrom, long lookalikes, @Nullable Unfinished transaction, boolean hasData) {
  /** A stream or a compressed file cannot be searched, and is taken to have nothing there. */
  static Tail of(FileReport report, AofException fault) throws IOException {
    Path path = report.seekablePath();
    if (path == null) {
      return new Tail(-1, 0, null, false);
    }
    boolean malformed = fault.kind() == AofException.Kind.MALFORMED;
    long lookalikes = 0;
    try (var bytes = new FileBytes(path)) {
      var frames = new Frames(bytes, Frames.CRLF);
      Unfinished transaction =
          fault.validUpTo() < report.lastEnd
              ? Unfinished.at(frames, fault.validUpTo(), report.databaseBeforeMulti)
              : null;
      for (Frames.Run run = frames.nextRun(report.lastEnd + 1);
          run != null;
          run = frames.nextRun(run.end())) {
        // Past the first wrong byte, even one command is a reason to let the operator decide.
        if (run.isTrusted() || (malformed && !run.isValue() && run.start() >= fault.offset())) {
          return new Tail(run.start(), lookalikes, transaction, true);
        }
        lookalikes += run.commands();
      }
      return new Tail(-1, lookalikes, transaction, !bytes.isZerosFrom(fault.offset()));
    }
  }

  /** Returns what the operator should know before a cut, or an empty string. */
  String contents() {
    String open =
        transaction == null
            ? ""
            : "The unfinished transaction holds "
                + Words.count(transaction.commands(), "command")
                + ". ";
    String value =
        lookalikes == 0
            ? ""
            : "The unfinished part holds what looks like "
                + Words.count(lookalikes, "command")
                + ", most likely as part of a value.";
    return (open + value).strip();
  }
}
