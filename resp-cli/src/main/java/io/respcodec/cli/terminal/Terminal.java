package io.respcodec.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;

/** A command's standard streams. Data goes to {@link #out()}, and all else to standard error. */
public final class Terminal {
  private final InputStream in;
  private final OutputStream out;
  private final PrintStream err;
  private final Progress progress;
  private boolean outputFailed;

  /** Creates a terminal over any streams, which shows no progress. */
  public Terminal(InputStream in, OutputStream out, OutputStream err) {
    this(in, out, err, "");
  }

  /** {@code onScreen} names the streams that a person sees: out, err or both. */
  Terminal(InputStream in, OutputStream out, OutputStream err, String onScreen) {
    this.in = in;
    this.err = new PrintStream(err, true, UTF_8);
    this.progress = new Progress(this.err, onScreen.contains("err"));
    Runnable beforeWrite = onScreen.contains("out") ? progress::clear : () -> {};
    this.out = new BufferedOutputStream(new StandardOutput(out, beforeWrite), 64 << 10);
  }

  public static Terminal system() {
    // Java cannot ask which streams are a terminal, so the launcher tells.
    return new Terminal(
        new FileInputStream(FileDescriptor.in),
        new FileOutputStream(FileDescriptor.out),
        new FileOutputStream(FileDescriptor.err),
        System.getProperty("resp.terminals", ""));
  }

  public InputStream in() {
    return in;
  }

  /** Returns standard output, buffered. It is flushed when the command ends; do not close it. */
  public OutputStream out() {
    return out;
  }

  /** Writes to standard output in UTF-8. Users' text must have gone through {@link Text}. */
  public void print(CharSequence text) throws IOException {
    out.write(text.toString().getBytes(UTF_8));
  }

  /** Writes a line to standard error after the output so far, with control characters escaped. */
  public void note(String line) {
    progress.clear();
    try {
      out.flush();
    } catch (StandardOutput.ClosedException e) {
      // The note still has a reader.
    } catch (IOException e) {
      err.print("resp: " + e.getMessage() + "\n");
      outputFailed = true;
    }
    err.print(Text.plain(line) + "\n");
  }

  /** Writes a line to standard error, in the command's name. */
  public void error(String message) {
    note("resp: " + message);
  }

  /** Reports work done, of {@code total} bytes or of -1 if that is unknown. Cheap to call often. */
  public void progress(long done, long total) {
    progress.show(done, total);
  }

  /** Flushes the output and takes the progress line away; returns false if output was lost. */
  public boolean finish() throws IOException {
    progress.clear();
    if (!outputFailed) {
      out.flush();
    }
    return !outputFailed;
  }
}
