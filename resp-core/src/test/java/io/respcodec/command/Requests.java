package io.respcodec.command;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.encode.RespWriter;
import io.respcodec.testing.Buffers;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Builds requests and feeds them to a parser. All text is Latin-1. */
final class Requests {
  private Requests() {}

  /** A command as it was delivered, and the parser's offset after it. */
  record Seen(List<String> arguments, List<Integer> wireLengths, long offset) {}

  record Failure(RespProtocolException.Kind kind, long offset, String message, String reply) {}

  /** All that a parser said about a stream. The failure is null if the stream was whole. */
  record Outcome(List<Seen> commands, Failure failure) {
    List<List<String>> arguments() {
      return commands.stream().map(Seen::arguments).toList();
    }
  }

  static String multibulk(String... arguments) {
    var request = new StringBuilder("*" + arguments.length + "\r\n");
    for (String argument : arguments) {
      request.append('$').append(argument.length()).append("\r\n").append(argument).append("\r\n");
    }
    return request.toString();
  }

  static Command command(String... arguments) {
    return Command.of(Stream.of(arguments).map(text -> latin1(text)).toArray(byte[][]::new));
  }

  /** Returns a view of the first command of {@code request}, which does not start at index 0. */
  static Command view(String request) {
    return view(new CommandParser(), request);
  }

  static Command view(CommandParser parser, String request) {
    assertThat(parser.parse(Buffers.WINDOW.of(latin1(request)))).isTrue();
    return parser.command();
  }

  static List<String> arguments(Command command) {
    return IntStream.range(0, command.size()).mapToObj(i -> latin1(command.bytes(i))).toList();
  }

  static String written(RespWriter out) {
    ByteBuffer bytes = ByteBuffer.allocate((int) out.pendingBytes());
    out.drainTo(bytes);
    return latin1(bytes.flip());
  }

  static String replyOf(Runnable refused) {
    CommandException refusal = catchThrowableOfType(CommandException.class, refused::run);
    assertThat(refusal).as("the refusal").isNotNull();
    return latin1(refusal.reply().bytes());
  }

  static Outcome read(String stream) {
    return read(CommandParser::new, stream);
  }

  static Outcome read(RespLimits limits, String stream) {
    return read(() -> new CommandParser(limits), stream);
  }

  /** Returns what comes of the stream, having checked that no cut or kind of buffer changes it. */
  static Outcome read(Supplier<CommandParser> parsers, String stream) {
    Outcome whole = feed(parsers.get(), Buffers.HEAP, List.of(stream));
    for (Buffers kind : Buffers.values()) {
      assertThat(feed(parsers.get(), kind, List.of(stream)))
          .as("whole in %s", kind)
          .isEqualTo(whole);
      int size = stream.length() < 300 ? 1 : 1021;
      assertThat(feed(parsers.get(), kind, pieces(stream, size)))
          .as("in small %s", kind)
          .isEqualTo(whole);
    }
    for (int cut = 0; cut < stream.length(); cut += 1 + stream.length() / 300 * 40) {
      List<String> halves = List.of(stream.substring(0, cut), stream.substring(cut));
      assertThat(feed(parsers.get(), Buffers.WINDOW, halves)).as("cut at %d", cut).isEqualTo(whole);
    }
    return whole;
  }

  static List<String> pieces(String stream, int size) {
    return IntStream.iterate(0, at -> at < stream.length(), at -> at + size)
        .mapToObj(at -> stream.substring(at, Math.min(at + size, stream.length())))
        .toList();
  }

  static Outcome feed(CommandParser parser, Buffers kind, List<String> pieces) {
    List<Seen> commands = new ArrayList<>();
    long fed = 0;
    try {
      for (String piece : pieces) {
        ByteBuffer buffer = kind.of(latin1(piece));
        ByteOrder order = buffer.order();
        fed += piece.length();
        while (parser.parse(buffer)) {
          Command command = parser.command();
          List<Integer> lengths =
              IntStream.range(0, command.size()).mapToObj(command::wireLength).toList();
          commands.add(new Seen(arguments(command), lengths, parser.offset()));
          assertThat(fed - buffer.remaining()).isEqualTo(parser.offset());
        }
        if (buffer.hasRemaining() || !order.equals(buffer.order())) {
          throw new AssertionError("the parser left bytes or changed the order of " + buffer);
        }
        // The caller may now refill the buffer.
        if (!buffer.isReadOnly()) {
          buffer.clear().put(new byte[buffer.capacity()]);
        }
      }
      parser.endOfInput();
      assertThat(parser.offset()).isEqualTo(fed);
      return new Outcome(commands, null);
    } catch (RespProtocolException e) {
      return new Outcome(
          commands, new Failure(e.kind(), e.offset(), e.getMessage(), latin1(e.reply().bytes())));
    }
  }
}
