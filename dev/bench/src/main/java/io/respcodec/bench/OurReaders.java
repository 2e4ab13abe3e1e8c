package io.respcodec.bench;

import io.respcodec.RespValue;
import io.respcodec.command.CommandParser;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.RespToken;
import io.respcodec.decode.RespTokenizer;
import io.respcodec.nio.ReadStatus;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.openjdk.jmh.infra.Blackhole;

/** Our readers. Each read copies 16 KiB into one buffer, so frames straddle reads. */
final class OurReaders {
  private OurReaders() {}

  private abstract static class Reader implements Pass {
    private final byte[] input;
    private final ByteBuffer buffer;

    Reader(byte[] input, boolean direct) {
      this.input = input;
      buffer = direct ? ByteBuffer.allocateDirect(IO_SIZE) : ByteBuffer.allocate(IO_SIZE);
    }

    abstract int drain(ByteBuffer read, Blackhole sink);

    @Override
    public final int run(Blackhole sink) {
      int frames = 0;
      for (int at = 0; at < input.length; at += IO_SIZE) {
        frames +=
            drain(buffer.clear().put(input, at, Math.min(IO_SIZE, input.length - at)).flip(), sink);
      }
      return frames;
    }
  }

  static Pass parser(byte[] input, boolean direct, Function<RespValue, Object> use) {
    var parser = new RespParser();
    return new Reader(input, direct) {
      @Override
      int drain(ByteBuffer read, Blackhole sink) {
        int frames = 0;
        while (parser.parse(read) instanceof RespValue value) {
          sink.consume(use.apply(value));
          frames++;
        }
        return frames;
      }
    };
  }

  static List<String> eachString(RespValue reply) {
    List<RespValue> elements = reply.asList();
    List<String> strings = new ArrayList<>(elements.size());
    for (RespValue element : elements) {
      strings.add(element.asString());
    }
    return strings;
  }

  static List<String> byIndex(RespValue reply) {
    List<RespValue> elements = reply.asList();
    List<String> strings = new ArrayList<>(elements.size());
    for (int i = 0; i < elements.size(); i++) {
      strings.add(elements.get(i).asString());
    }
    return strings;
  }

  static Pass skip(byte[] input, boolean direct) {
    var tokens = new RespTokenizer();
    return new Reader(input, direct) {
      @Override
      int drain(ByteBuffer read, Blackhole sink) {
        int frames = 0;
        while (tokens.skip(read)) {
          frames++;
        }
        return frames;
      }
    };
  }

  /** Does all that a proxy does between its two sockets, so it copies each byte out as well. */
  static Pass forward(byte[] input) {
    var source = new ByteArrayInputStream(input);
    RespInput in = RespInput.of(source);
    RespOutput out = RespOutput.of(OutputStream.nullOutputStream());
    return sink -> {
      source.reset();
      int replies = 0;
      while (in.forwardValue(out) == ReadStatus.READY) {
        for (int ended = 1; ended > 0; ended = in.forwardBufferedValues(out.writer())) {
          replies += in.forwardedPush() ? ended - 1 : ended;
        }
      }
      return replies;
    };
  }

  static Pass tokenizer(byte[] input, boolean direct) {
    var tokens = new RespTokenizer();
    return new Reader(input, direct) {
      @Override
      int drain(ByteBuffer read, Blackhole sink) {
        int frames = 0;
        int payload = 0;
        while (tokens.next(read) != RespToken.INCOMPLETE) {
          payload += tokens.length();
          frames += tokens.frameEnded() ? 1 : 0;
        }
        sink.consume(payload);
        return frames;
      }
    };
  }

  static Pass commands(byte[] input, boolean direct) {
    var parser = new CommandParser();
    return new Reader(input, direct) {
      @Override
      int drain(ByteBuffer read, Blackhole sink) {
        int frames = 0;
        while (parser.parse(read)) {
          sink.consume(parser.command().length(1));
          frames++;
        }
        return frames;
      }
    };
  }
}
