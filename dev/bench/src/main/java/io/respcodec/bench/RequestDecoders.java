package io.respcodec.bench;

import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.respcodec.command.Command;
import io.respcodec.netty.RespCommandDecoder;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import org.infinispan.server.resp.RespDecoder;
import org.jspecify.annotations.Nullable;

/**
 * Decodes the recorded requests in a Netty pipeline, to an array for each argument after the name.
 * Each read arrives in a pooled direct buffer, as it does from a socket.
 */
final class RequestDecoders {
  /** Infinispan's own handler calls this method, which is package-private. */
  private static final MethodHandle ARGUMENTS;

  static {
    try {
      ARGUMENTS =
          MethodHandles.privateLookupIn(RespDecoder.class, MethodHandles.lookup())
              .findVirtual(RespDecoder.class, "getArguments", MethodType.methodType(List.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Infinispan's decoder has changed", e);
    }
  }

  private RequestDecoders() {}

  static Pass ours(Recording recording, Feed feed) {
    return pass(
        recording,
        feed,
        new RespCommandDecoder(),
        new Receiver() {
          @Override
          void receive(Object message, DataSink sink) {
            var command = (Command) message;
            for (int i = 1; i < command.size(); i++) {
              sink.add(command.value(i).unwrap());
            }
          }
        });
  }

  static Pass infinispan(Recording recording, Feed feed) {
    return pass(
        recording,
        feed,
        new RespDecoder(null),
        new Receiver() {
          @Override
          void receive(Object message, DataSink sink) {
            List<?> arguments;
            try {
              arguments = (List<?>) ARGUMENTS.invokeExact((RespDecoder) message);
            } catch (Throwable e) {
              throw new IllegalStateException(e);
            }
            for (int i = 0; i < arguments.size(); i++) {
              sink.add(arguments.get(i));
            }
          }
        });
  }

  private static Pass pass(
      Recording recording, Feed feed, ChannelHandler decoder, Receiver receiver) {
    var channel = new EmbeddedChannel(decoder, receiver);
    int[] ends = feed.readEnds(recording);
    return sink -> {
      receiver.sink = sink;
      int start = 0;
      for (int end : ends) {
        var read = ByteBufAllocator.DEFAULT.directBuffer(end - start);
        read.writeBytes(recording.bytes, start, end - start);
        channel.pipeline().fireChannelRead(read).fireChannelReadComplete();
        start = end;
      }
      channel.checkException();
    };
  }

  private abstract static class Receiver extends ChannelInboundHandlerAdapter {
    @Nullable DataSink sink;

    abstract void receive(Object message, DataSink sink);

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      if (sink != null) {
        receive(message, sink);
      }
    }
  }
}
