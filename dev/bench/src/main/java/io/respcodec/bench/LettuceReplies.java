package io.respcodec.bench;

import static java.util.Objects.requireNonNull;

import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.CommandOutput;
import io.lettuce.core.protocol.DecodeBufferPolicies;
import io.lettuce.core.protocol.DecodeBufferPolicy;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.protocol.RedisStateMachine;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelHandlerContext;
import io.respcodec.RespVersion;
import io.respcodec.bench.Recording.Shape;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads replies in a Netty pipeline with Lettuce's state machine and codecs. As Lettuce's own
 * handler does, it appends each read to one direct buffer, and discards from that by the default
 * policy. The output does the least that gives the same data.
 */
final class LettuceReplies extends PipelinePass {
  private final RedisStateMachine machine = new RedisStateMachine();
  private final ByteBuf buffer = ByteBufAllocator.DEFAULT.directBuffer(64 << 10);
  private final DecodeBufferPolicy policy = DecodeBufferPolicies.ratio(3);
  private final Shape[] shapes;
  private final boolean resp3;
  private final Output<?> output;
  private int next;

  LettuceReplies(Recording recording, Feed feed, boolean text) {
    super(recording, feed);
    shapes = recording.shapes;
    resp3 = recording.version == RespVersion.RESP3;
    machine.setProtocolVersion(resp3 ? ProtocolVersion.RESP3 : ProtocolVersion.RESP2);
    output = text ? new Output<>(StringCodec.UTF8) : new Output<>(ByteArrayCodec.INSTANCE);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    var in = (ByteBuf) message;
    buffer.writeBytes(in);
    in.release();
    while (buffer.isReadable() && machine.decode(buffer, output)) {
      output.finish();
      next = next + 1 == shapes.length ? 0 : next + 1;
      policy.afterCommandDecoded(buffer);
    }
    policy.afterDecoding(buffer);
  }

  private final class Output<V> extends CommandOutput<V, V, Object> {
    private @Nullable List<@Nullable Object> list;
    private boolean scoreIsNext;
    private boolean hadValue;

    /** The state machine matches this status and then drops it, so it costs Lettuce no decoding. */
    private final V queued;

    Output(RedisCodec<V, V> codec) {
      super(codec, null);
      queued = codec.decodeValue(StringCodec.UTF8.encodeValue("QUEUED"));
    }

    @Override
    public void multi(int count) {
      if (shapes[next] == Shape.STRINGS && list == null) {
        list = new ArrayList<>(count);
      }
    }

    @Override
    public void set(@Nullable ByteBuffer bytes) {
      if (scoreIsNext) {
        sink.addDouble(Double.parseDouble(decodeString(requireNonNull(bytes))));
        scoreIsNext = false;
        return;
      }
      hadValue = true;
      V value = bytes == null ? null : codec.decodeValue(bytes);
      if (list != null) {
        list.add(value);
      } else {
        sink.add(value);
        scoreIsNext = !resp3 && shapes[next] == Shape.SCORES;
      }
    }

    @Override
    public void set(long integer) {
      sink.addLong(integer);
    }

    @Override
    public void set(double real) {
      sink.addDouble(real);
    }

    void finish() {
      if (list != null) {
        sink.add(list);
        list = null;
      } else if (!hadValue && shapes[next] == Shape.STRING) {
        sink.add(queued);
      }
      hadValue = false;
    }
  }
}
