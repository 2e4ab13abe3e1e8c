package io.respcodec.bench;

import io.respcodec.nio.RespOutput;
import java.io.OutputStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.CommandArguments;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.util.RedisOutputStream;

/** Writes the recorded commands from their arrays to a stream that discards them. */
final class RequestWriters {
  /** How many commands a pipeline has. */
  static final int PIPELINE = 100;

  private RequestWriters() {}

  static Pass ours(Recording recording, Feed feed) {
    byte[][][] commands = recording.commands();
    int batch = feed == Feed.SINGLE ? 1 : PIPELINE;
    var stream = new SinkStream();
    RespOutput output = RespOutput.of(stream);
    return sink -> {
      stream.sink = sink;
      for (int first = 0; first < commands.length; first += batch) {
        for (int i = first; i < Math.min(first + batch, commands.length); i++) {
          output.writer().command(commands[i]);
        }
        output.flush();
      }
    };
  }

  /** Jedis's argument objects are made before it is timed. */
  static Pass jedis(Recording recording, Feed feed) {
    CommandArguments[] commands =
        Stream.of(recording.commands())
            .map(RequestWriters::forJedis)
            .toArray(CommandArguments[]::new);
    int batch = feed == Feed.SINGLE ? 1 : PIPELINE;
    var stream = new SinkStream();
    var output = new RedisOutputStream(stream, Feed.READ_SIZE);
    return sink -> {
      stream.sink = sink;
      for (int first = 0; first < commands.length; first += batch) {
        for (int i = first; i < Math.min(first + batch, commands.length); i++) {
          Protocol.sendCommand(output, commands[i]);
        }
        output.flush();
      }
    };
  }

  static CommandArguments forJedis(byte[][] command) {
    var arguments = new CommandArguments(() -> command[0]);
    for (int i = 1; i < command.length; i++) {
      arguments.add(command[i]);
    }
    return arguments;
  }

  private static final class SinkStream extends OutputStream {
    @Nullable DataSink sink;

    @Override
    public void write(byte[] bytes, int offset, int length) {
      if (sink != null && length > 0) {
        sink.addOutput(bytes, offset, length);
      }
    }

    @Override
    public void write(int b) {
      write(new byte[] {(byte) b}, 0, 1);
    }
  }
}
