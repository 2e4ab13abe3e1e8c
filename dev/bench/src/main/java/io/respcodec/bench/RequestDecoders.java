package io.respcodec.bench;

import io.netty.channel.ChannelHandlerContext;
import io.respcodec.command.Command;
import io.respcodec.netty.RespCommandDecoder;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import org.infinispan.server.resp.RespDecoder;

/**
 * Decodes the recorded requests in a Netty pipeline, to an array for each argument after the name.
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
    return new PipelinePass(recording, feed, new RespCommandDecoder()) {
      @Override
      public void channelRead(ChannelHandlerContext context, Object message) {
        var command = (Command) message;
        for (int i = 1; i < command.size(); i++) {
          sink.add(command.value(i).unwrap());
        }
      }
    };
  }

  static Pass infinispan(Recording recording, Feed feed) {
    return new PipelinePass(recording, feed, new RespDecoder(null)) {
      @Override
      public void channelRead(ChannelHandlerContext context, Object message) {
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
    };
  }
}
