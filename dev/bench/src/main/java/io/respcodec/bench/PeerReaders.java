package io.respcodec.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.CommandOutput;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.protocol.RedisStateMachine;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.util.ResourceLeakDetector;
import java.io.ByteArrayInputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.util.KeyValue;
import redis.clients.jedis.util.RedisInputStream;

/**
 * The peers' readers, each in its fastest honest use. Jedis pulls 16 KiB at a time from a stream.
 * Lettuce gets the whole input at once, with no copy and no frame cut in two.
 */
final class PeerReaders {
  static {
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
  }

  private PeerReaders() {}

  /** Jedis blocks for input, so it is told how many frames to read and must then have none left. */
  @SuppressWarnings("deprecation") // The other form also looks for pushes, which costs more.
  static Pass jedis(byte[] input, int frames, Function<Object, Object> use) {
    var source = new ByteArrayInputStream(input);
    var in = new RedisInputStream(source, Pass.IO_SIZE);
    return sink -> {
      source.reset();
      for (int i = 0; i < frames; i++) {
        sink.consume(use.apply(Protocol.read(in)));
      }
      return in.available() == 0 ? frames : -1;
    };
  }

  /** Jedis gives an array as a list of {@code byte[]}, and a map as a list of pairs of them. */
  static List<String> strings(Object reply) {
    List<?> elements = (List<?>) reply;
    if (elements.get(0) instanceof KeyValue) {
      List<String> strings = new ArrayList<>(2 * elements.size());
      for (Object element : elements) {
        strings.add(new String((byte[]) ((KeyValue<?, ?>) element).getKey(), UTF_8));
        strings.add(new String((byte[]) ((KeyValue<?, ?>) element).getValue(), UTF_8));
      }
      return strings;
    }
    List<String> strings = new ArrayList<>(elements.size());
    for (Object element : elements) {
      strings.add(new String((byte[]) element, UTF_8));
    }
    return strings;
  }

  static Pass lettuce(byte[] input) {
    var machine = new RedisStateMachine();
    machine.setProtocolVersion(ProtocolVersion.RESP3);
    ByteBuf buffer = direct(input);
    var nothing = new Nothing();
    return sink -> {
      int frames = 0;
      for (buffer.readerIndex(0); buffer.isReadable(); frames++) {
        if (!machine.decode(buffer, nothing)) {
          return -1;
        }
      }
      return frames;
    };
  }

  /** Netty's usual kind of buffer, on which Lettuce is no slower than on the heap. */
  private static ByteBuf direct(byte[] input) {
    return Unpooled.directBuffer(input.length).writeBytes(input);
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
