package io.respcodec.fuzz;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandOptions;
import io.respcodec.command.CommandParser;
import io.respcodec.command.CommandTable;
import io.respcodec.command.Hello;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;

/** The command parser against itself under random cuts, and what a server does with a command. */
public final class Requests {
  private static final CommandTable<String> TABLE =
      CommandTable.<String>builder().add("get", 2, "get").add("hello", -1, "hello").build();
  private static final CommandOptions OPTIONS =
      CommandOptions.of("NX | XX", "EX seconds | KEEPTTL");

  private Requests() {}

  public static void fuzzerTestOneInput(byte[] input) {
    Random random = Fuzzing.random(input);
    RespLimits limits =
        Fuzzing.limits(random)
            .maxFrameLength(random.nextInt(4) == 0 ? 1 + random.nextInt(1200) : 1 << 30)
            .build();
    int kept = random.nextInt(4) == 0 ? random.nextInt(120) : Integer.MAX_VALUE;
    boolean inline = random.nextInt(4) != 0;
    Supplier<CommandParser> parser =
        () -> new CommandParser(limits).truncateArguments(kept).acceptInline(inline);
    Fuzzing.requireEqual(
        parse(parser.get(), Fuzzing.whole(input)), parse(parser.get(), Fuzzing.cut(input, random)));
  }

  private static List<Object> parse(CommandParser parser, List<ByteBuffer> pieces) {
    List<Object> events = new ArrayList<>();
    try {
      for (ByteBuffer piece : pieces) {
        while (parser.parse(piece)) {
          Command command = parser.command();
          int last = command.size() - 1;
          events.addAll(List.of(command.copy(), parser.offset(), command.wireLength(last)));
          events.add(answer(() -> TABLE.lookup(command)));
          events.add(answer(() -> command.asLong(last)));
          events.add(answer(() -> command.asDouble(last)));
          events.add(answer(() -> OPTIONS.read(command, 1).has("EX")));
          events.add(answer(() -> Hello.parse(command).toString()));
        }
        Fuzzing.requireEqual(0, piece.remaining());
      }
      parser.endOfInput();
    } catch (RespProtocolException e) {
      events.addAll(List.of(e.kind(), e.offset(), e.reply()));
    }
    return events;
  }

  private static Object answer(Supplier<Object> handler) {
    try {
      return handler.get();
    } catch (CommandException e) {
      return e.reply();
    }
  }
}
