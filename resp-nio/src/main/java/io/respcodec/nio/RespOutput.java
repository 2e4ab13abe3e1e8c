package io.respcodec.nio;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.GatheringByteChannel;
import java.nio.channels.NotYetConnectedException;
import java.nio.channels.WritableByteChannel;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Sends the output of a {@link RespWriter} to a stream, or to a blocking or non-blocking channel.
 * Nothing is sent until {@link #flush()}. This class is not thread-safe. The caller closes the
 * stream or channel.
 *
 * <p>If a write throws, nobody knows how much of it was sent, so every later flush throws. Close
 * the connection.
 */
public final class RespOutput {
  private static final int MAX_VIEWS = 32;

  private interface Sender {
    /** Sends some pending output, and returns whether any was taken. */
    boolean send() throws IOException;
  }

  private final RespWriter writer;
  private final Sender sender;
  private @Nullable Throwable failure;

  private RespOutput(RespWriter writer, Sender sender) {
    this.writer = requireNonNull(writer, "writer");
    this.sender = sender;
  }

  /** Writes to a channel, starting in RESP2 as a connection does. */
  public static RespOutput of(WritableByteChannel channel) {
    return of(channel, new RespWriter(RespVersion.RESP2));
  }

  /** Writes the output of {@code writer} to a channel, using gathering writes if possible. */
  public static RespOutput of(WritableByteChannel channel, RespWriter writer) {
    requireNonNull(channel, "channel");
    var views = new ByteBuffer[channel instanceof GatheringByteChannel ? MAX_VIEWS : 1];
    return new RespOutput(
        writer,
        () -> {
          int count = writer.gather(views);
          try {
            long written =
                count == 1
                    ? channel.write(views[0])
                    : ((GatheringByteChannel) channel).write(views, 0, count);
            writer.consume(written);
            return written > 0;
          } finally {
            Arrays.fill(views, 0, count, null); // A view would keep a sent payload alive.
          }
        });
  }

  /** Writes to a stream, starting in RESP2 as a connection does. */
  public static RespOutput of(OutputStream stream) {
    return of(stream, new RespWriter(RespVersion.RESP2));
  }

  /** Writes the output of {@code writer} to a stream, such as that of a TLS socket. */
  public static RespOutput of(OutputStream stream, RespWriter writer) {
    requireNonNull(stream, "stream");
    return new RespOutput(writer, new StreamSender(stream, writer)::send);
  }

  /** Returns the writer to put replies or commands into. */
  public RespWriter writer() {
    return writer;
  }

  /**
   * Sends pending output until none is left or a non-blocking channel is full.
   *
   * @return true if all output was sent; false if a selector loop must wait for {@code OP_WRITE}
   */
  public boolean flush() throws IOException {
    if (failure != null) {
      throw new IOException("the output stopped at an unknown place with " + failure, failure);
    }
    try {
      while (hasPending()) {
        if (!sender.send()) {
          return false;
        }
      }
      return true;
    } catch (NotYetConnectedException e) {
      throw e; // The channel took nothing.
    } catch (Throwable e) {
      failure = e;
      throw e;
    }
  }

  /**
   * Returns whether output is waiting for {@link #flush()}. After a failed write, the result stays
   * true until {@link RespWriter#clear()} drops the output.
   */
  public boolean hasPending() {
    return writer.pendingBytes() > 0;
  }
}
