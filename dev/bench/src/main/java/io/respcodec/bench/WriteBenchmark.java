package io.respcodec.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespArray;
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
    COMMAND,
    VALUE,
    ENCODER,
    JEDIS;

    Pass over(List<RespValue> values) {
      return switch (this) {
        case COMMAND -> writer(values);
        case VALUE -> valueWriter(values.toArray(RespValue[]::new));
        case JEDIS -> jedis(values);
        case ENCODER -> encoder(values.toArray(RespValue[]::new));
      };
    }
  }

  @Param public Workload workload = Workload.COMMANDS;
  @Param public Writer writer = Writer.COMMAND;

  private Pass pass = sink -> 0;
  private int size;

  @Setup
  public void setUp() throws IOException {
    List<RespValue> values = workload.parsed().stream().map(WriteBenchmark::rebuilt).toList();
    size = values.stream().mapToInt(value -> RespEncoder.RESP3.toBytes(value).length).sum();
    pass = writer.over(values);
  }

  @Benchmark
  public void write(Blackhole sink) throws IOException {
    int written = pass.run(sink);
    if (written != size) {
      throw new IllegalStateException(writer + " wrote " + written + " of " + size + " bytes");
    }
  }

  /** An array that a program built is more work to write than one that keeps its parsed bytes. */
  private static RespValue rebuilt(RespValue value) {
    return value instanceof RespArray array
        ? RespArray.of(array.asList().stream().map(WriteBenchmark::rebuilt).toList())
        : value;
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

  private static Pass valueWriter(RespValue[] values) {
    var out = new RespWriter(RespVersion.RESP3);
    var socket = new Socket();
    return sink -> {
      for (RespValue value : values) {
        if (out.value(value).pendingBytes() >= Pass.IO_SIZE) {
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
        while (!RespEncoder.RESP3.encode(value, buffer)) {
          socket.write(bytes, 0, buffer.position());
          buffer.clear();
        }
      }
      socket.write(bytes, 0, buffer.position());
      buffer.clear();
      return socket.taken();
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

    int taken() {
      int taken = count;
      count = 0;
      return taken;
    }
  }
}
