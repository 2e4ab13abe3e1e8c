package io.respcodec.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.redis.ArrayRedisMessage;
import io.netty.handler.codec.redis.FullBulkStringRedisMessage;
import io.netty.handler.codec.redis.IntegerRedisMessage;
import io.netty.handler.codec.redis.RedisEncoder;
import io.netty.handler.codec.redis.RedisMessage;
import io.netty.handler.codec.redis.SimpleStringRedisMessage;
import io.netty.util.ResourceLeakDetector;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespEncoder;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Blackhole;
import redis.clients.jedis.CommandArguments;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.util.RedisOutputStream;

/** Writes one workload, built beforehand, with one writer. Every byte reaches a 16 KiB buffer. */
@State(Scope.Thread)
public class WriteBenchmark {
  /** A writer. */
  public enum Writer {
    WRITER,
    JEDIS,
    ENCODER,
    NETTY;

    boolean writes(Workload workload) {
      return (this == WRITER || this == JEDIS)
          ? workload == Workload.COMMANDS
          : (workload.isResp2() && workload != Workload.BLOBS);
    }

    Pass over(List<RespValue> values) {
      return switch (this) {
        case WRITER -> writer(values);
        case JEDIS -> jedis(values);
        case ENCODER -> encoder(values.toArray(RespValue[]::new));
        case NETTY -> netty(values);
      };
    }
  }

  @Param public Workload workload = Workload.COMMANDS;
  @Param public Writer writer = Writer.WRITER;

  private Pass pass = sink -> 0;
  private int size;

  @Setup
  public void setUp() throws IOException {
    size = workload.frames().bytes().length;
    pass = writer.over(workload.parsed());
  }

  @Benchmark
  public void write(Blackhole sink) throws IOException {
    int written = pass.run(sink);
    if (written != size) {
      throw new IllegalStateException(writer + " wrote " + written + " of " + size + " bytes");
    }
  }

  private static byte[][] arguments(RespValue command) {
    return command.asList().stream().map(RespValue::asBytes).toArray(byte[][]::new);
  }

  private static Pass writer(List<RespValue> values) {
    byte[][][] commands = values.stream().map(WriteBenchmark::arguments).toArray(byte[][][]::new);
    var out = new RespWriter(RespVersion.RESP2);
    var socket = new Socket();
    return sink -> {
      for (byte[][] command : commands) {
        if (out.command(command).pendingBytes() >= Pass.IO_SIZE) {
          socket.take(out);
        }
      }
      socket.take(out);
      return socket.taken();
    };
  }

  private static Pass jedis(List<RespValue> values) {
    var commands = new CommandArguments[values.size()];
    for (int i = 0; i < commands.length; i++) {
      byte[][] arguments = arguments(values.get(i));
      commands[i] = new CommandArguments(Protocol.Command.valueOf(new String(arguments[0], UTF_8)));
      Arrays.stream(arguments, 1, arguments.length).forEach(commands[i]::add);
    }
    var socket = new Socket();
    var out = new RedisOutputStream(socket, Pass.IO_SIZE);
    return sink -> {
      for (CommandArguments command : commands) {
        Protocol.sendCommand(out, command);
      }
      out.flush();
      return socket.taken();
    };
  }

  private static Pass encoder(RespValue[] values) {
    byte[] bytes = new byte[Pass.IO_SIZE];
    var buffer = ByteBuffer.wrap(bytes);
    var socket = new Socket();
    return sink -> {
      for (RespValue value : values) {
        while (!RespEncoder.RESP2.encode(value, buffer)) {
          socket.write(bytes, 0, buffer.position());
          buffer.clear();
        }
      }
      socket.write(bytes, 0, buffer.position());
      buffer.clear();
      return socket.taken();
    };
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The byte count shows any failure.
  private static Pass netty(List<RespValue> values) {
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
    List<RedisMessage> messages = values.stream().map(WriteBenchmark::message).toList();
    var socket = new Socket();
    var last =
        new ChannelOutboundHandlerAdapter() {
          @Override
          public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
            socket.take((ByteBuf) message);
          }
        };
    var channel = new EmbeddedChannel(last, new RedisEncoder());
    return sink -> {
      for (RedisMessage message : messages) {
        channel.pipeline().write(message, channel.voidPromise());
      }
      return socket.taken();
    };
  }

  /** The messages outlive a write, so that building them is not measured. */
  private static RedisMessage message(RespValue value) {
    return switch (value.type()) {
      case SIMPLE_STRING -> new SimpleStringRedisMessage(value.asString());
      case INTEGER -> new IntegerRedisMessage(value.asLong());
      case NULL -> FullBulkStringRedisMessage.NULL_INSTANCE;
      case BULK_STRING ->
          new FullBulkStringRedisMessage(
              Unpooled.unreleasableBuffer(Unpooled.wrappedBuffer(value.asBytes())));
      default ->
          (RedisMessage)
              new ArrayRedisMessage(value.asList().stream().map(WriteBenchmark::message).toList())
                  .retain(Integer.MAX_VALUE / 4);
    };
  }

  /** Copies output once, as a socket does, and counts it. */
  private static final class Socket extends OutputStream {
    private final byte[] bytes = new byte[2 * Pass.IO_SIZE];
    private final ByteBuffer buffer = ByteBuffer.wrap(bytes);
    private int count;

    @Override
    public void write(int b) {
      count++;
    }

    @Override
    public void write(byte[] source, int offset, int length) {
      System.arraycopy(source, offset, bytes, 0, length);
      count += length;
    }

    void take(RespWriter out) {
      out.drainTo(buffer.clear());
      count += buffer.position();
    }

    void take(ByteBuf piece) {
      piece.getBytes(piece.readerIndex(), bytes, 0, piece.readableBytes());
      count += piece.readableBytes();
      piece.release();
    }

    int taken() {
      int taken = count;
      count = 0;
      return taken;
    }
  }
}
