package io.respcodec.bench;

import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.CommandOutput;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.protocol.RedisStateMachine;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.respcodec.decode.RespTokenizer;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Finds where each reply ends, as a proxy must. The whole recording is in one direct buffer. */
final class ReplySkippers {
  private ReplySkippers() {}

  static Pass ours(Recording recording) {
    var tokens = new RespTokenizer();
    ByteBuffer buffer = ByteBuffer.allocateDirect(recording.bytes.length).put(recording.bytes);
    return sink -> {
      for (buffer.clear(); tokens.skip(buffer); ) {
        sink.addLong(buffer.position());
      }
    };
  }

  static Pass lettuce(Recording recording) {
    var machine = new RedisStateMachine();
    machine.setProtocolVersion(ProtocolVersion.RESP3);
    ByteBuf buffer = Unpooled.directBuffer(recording.bytes.length).writeBytes(recording.bytes);
    var nothing = new Nothing();
    return sink -> {
      for (buffer.readerIndex(0); buffer.isReadable() && machine.decode(buffer, nothing); ) {
        sink.addLong(buffer.readerIndex());
      }
    };
  }

  private static final class Nothing extends CommandOutput<byte[], byte[], Object> {
    Nothing() {
      super(ByteArrayCodec.INSTANCE, null);
    }

    @Override
    public void set(@Nullable ByteBuffer bytes) {}

    @Override
    public void set(long integer) {}

    @Override
    public void set(double real) {}
  }
}
