package io.respcodec.nio;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespBulkString;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.GatheringByteChannel;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RespOutputTest {
  private static final String LARGE = "0123456789".repeat(4000);
  private static final String REPLIES = "+OK\r\n$40000\r\n" + LARGE + "\r\n$-1\r\n";

  private final ByteArrayOutputStream sent = new ByteArrayOutputStream();

  private static RespOutput filled(RespOutput output) {
    output.writer().ok().value(RespBulkString.of(LARGE)).nullValue();
    return output;
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 20_000})
  void partialWritesKeepTheOrderAndSayThatOutputIsPending(int room) throws IOException {
    var channel = new Narrow();
    RespOutput output = filled(RespOutput.of(channel));
    while (sent.size() < REPLIES.length()) {
      assertThat(output.hasPending()).isTrue();
      channel.room = room;
      assertThat(output.flush()).isEqualTo(sent.size() == REPLIES.length());
    }
    assertThat(output.hasPending()).isFalse();
    assertThat(sent.toString(ISO_8859_1)).isEqualTo(REPLIES);
  }

  @Test
  void aHeaderALargePayloadAndWhatFollowsGoInOneGatheringWrite() throws IOException {
    var channel = new Narrow();
    channel.room = Integer.MAX_VALUE;
    assertThat(filled(RespOutput.of(channel)).flush()).isTrue();
    assertThat(channel.writes).isEqualTo(1);
  }

  @Test
  void aChannelThatCannotGatherGetsEverythingToo() throws IOException {
    assertThat(filled(RespOutput.of(Channels.newChannel(sent))).flush()).isTrue();
    assertThat(sent.toString(ISO_8859_1)).isEqualTo(REPLIES);
  }

  @Test
  void aStreamGetsNothingBeforeAFlushAndIsThenFlushedItself() throws IOException {
    RespOutput output = filled(RespOutput.of(new BufferedOutputStream(sent, 1 << 20)));
    assertThat(sent.size()).isZero();
    assertThat(output.flush()).isTrue();
    assertThat(sent.toString(ISO_8859_1)).isEqualTo(REPLIES);
  }

  @Test
  void aConnectionCanStartInResp3() throws IOException {
    var writer = new RespWriter(RespVersion.RESP3);
    RespOutput.of(sent, writer.nullValue()).flush();
    RespOutput.of(Channels.newChannel(sent), writer.booleanValue(true)).flush();
    assertThat(sent.toString(ISO_8859_1)).isEqualTo("_\r\n#t\r\n");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void afterAWriteThatThrewNothingMoreIsSent(boolean asStream) {
    var failure = new IOException("timed out");
    var flaky =
        new FilterOutputStream(sent) {
          @Override
          public void write(int b) throws IOException {
            super.write(b);
            if (sent.size() == 3) {
              throw failure;
            }
          }
        };
    RespOutput output = asStream ? RespOutput.of(flaky) : RespOutput.of(Channels.newChannel(flaky));
    output.writer().ok();
    assertThatThrownBy(output::flush).isSameAs(failure);
    assertThat(output.hasPending()).isTrue();
    assertThatThrownBy(output::flush).isInstanceOf(IOException.class).hasCause(failure);
    assertThatThrownBy(filled(output)::flush).hasCause(failure);
    assertThat(sent.size()).isEqualTo(3);
  }

  /** A non-blocking channel that takes {@code room} more bytes. */
  private final class Narrow implements GatheringByteChannel {
    int room;
    int writes;

    @Override
    public long write(ByteBuffer[] sources, int offset, int length) {
      long before = room;
      for (int i = offset; i < offset + length; i++) {
        for (; room > 0 && sources[i].hasRemaining(); room--) {
          sent.write(sources[i].get());
        }
      }
      writes++;
      return before - room;
    }

    @Override
    public long write(ByteBuffer[] sources) {
      return write(sources, 0, sources.length);
    }

    @Override
    public int write(ByteBuffer source) {
      return (int) write(new ByteBuffer[] {source});
    }

    @Override
    public boolean isOpen() {
      return true;
    }

    @Override
    public void close() {}
  }

  @Test
  void outputWhoseWriteFailedIsPendingUntilItIsCleared() throws IOException {
    OutputStream closed = OutputStream.nullOutputStream();
    closed.close();
    RespOutput output = RespOutput.of(closed);
    output.writer().ok();

    assertThatThrownBy(output::flush).isInstanceOf(IOException.class);
    assertThat(output.hasPending()).isTrue();
    output.writer().clear();
    assertThat(output.hasPending()).isFalse();
    assertThatThrownBy(output::flush).hasMessageContaining("unknown place");
  }
}
