package io.respcodec.bench;

import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.zip.CRC32;

/**
 * The last handler of a Netty pipeline, which also feeds the pipeline a recording. Each read
 * arrives in a pooled direct buffer, as it does from a socket.
 */
abstract class PipelinePass extends ChannelInboundHandlerAdapter implements Pass {
  private final byte[] bytes;
  private final int[] ends;
  private final EmbeddedChannel channel;

  DataSink sink = new DataSink(new CRC32());

  PipelinePass(Recording recording, Feed feed, ChannelHandler... earlier) {
    bytes = recording.bytes;
    ends = feed.readEnds(recording);
    channel = new EmbeddedChannel(earlier);
    channel.pipeline().addLast(this);
  }

  @Override
  public final void run(DataSink sink) {
    this.sink = sink;
    int start = 0;
    for (int end : ends) {
      var read = ByteBufAllocator.DEFAULT.directBuffer(end - start);
      read.writeBytes(bytes, start, end - start);
      channel.pipeline().fireChannelRead(read).fireChannelReadComplete();
      start = end;
    }
    channel.checkException();
  }
}
