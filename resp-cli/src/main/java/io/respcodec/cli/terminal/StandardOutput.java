package io.respcodec.cli.terminal;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.util.Objects;

/** Says that a failed write was to standard output, and tells a closed pipe from a full disk. */
public final class StandardOutput extends OutputStream {
  /** The reading process has exited, as {@code head} does. This is not an error. */
  public static final class ClosedException extends IOException {
    private static final long serialVersionUID = 1L;
  }

  private final OutputStream target;
  private final Runnable beforeWrite;
  private boolean failed;

  StandardOutput(OutputStream target, Runnable beforeWrite) {
    this.beforeWrite = beforeWrite;
    this.target = target;
  }

  @Override
  public void write(int b) throws IOException {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    if (failed) {
      throw new ClosedException(); // The first failure is reported once, and nothing follows a gap.
    }
    beforeWrite.run();
    try {
      target.write(bytes, offset, length);
    } catch (IOException e) {
      failed = true;
      throw isClosedPipe(e)
          ? new ClosedException()
          : new IOException("standard output: " + e.getMessage(), e);
    }
  }

  /**
   * Java exposes no error number, and the system's message depends on the locale. This method
   * therefore breaks a pipe of its own and compares the two messages.
   */
  private static boolean isClosedPipe(IOException failure) throws IOException {
    Pipe pipe = Pipe.open();
    pipe.source().close();
    try (Pipe.SinkChannel sink = pipe.sink()) {
      sink.write(ByteBuffer.allocate(1));
    } catch (IOException sample) {
      if (Objects.equals(sample.getMessage(), failure.getMessage())) {
        return true;
      }
    }
    return String.valueOf(failure.getMessage()).contains("pipe");
  }
}
