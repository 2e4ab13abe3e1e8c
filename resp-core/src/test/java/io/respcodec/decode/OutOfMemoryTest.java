package io.respcodec.decode;

import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespLimits;
import io.respcodec.RespVersion;
import io.respcodec.command.CommandParser;
import io.respcodec.encode.RespWriter;
import io.respcodec.testing.Child;
import java.nio.ByteBuffer;
import java.util.function.Function;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutOfMemoryTest {
  @ParameterizedTest
  @CsvSource({
    "string, 'failed room [\"a\"]'",
    "elements, 'failed room [\"a\"]'",
    "tokenizer, failed room true",
    "command, failed room true",
    "writer, room 5"
  })
  void whatRanOutOfMemoryGivesItBackAndNeverGoesOnFromABrokenState(String kind, String expected)
      throws Exception {
    Child.Result result =
        Child.run(Child.java("-Xmx64m", "-XX:+UseG1GC", SmallHeap.class.getName(), kind));
    assertThat(result.err()).isEmpty();
    assertThat(result.out().strip()).isEqualTo(expected);
  }

  static final class SmallHeap {
    private SmallHeap() {}

    public static void main(String[] arguments) {
      var parser = new RespParser();
      var tokens = new RespTokenizer(RespLimits.builder().maxDepth(1 << 30).build());
      var commands = new CommandParser();
      switch (arguments[0]) {
        case "string" -> exhaust(parser::parse, parser::reset, "*2\r\n$500000000\r\n", "x");
        case "elements" -> exhaust(parser::parse, parser::reset, "*500000000\r\n", "$1\r\nx\r\n");
        case "tokenizer" -> exhaust(tokens::skip, tokens::reset, "", "*2\r\n");
        case "command" -> exhaust(commands::parse, commands::reset, "*1\r\n$500000000\r\n", "x");
        default -> exhaustWriter();
      }
    }

    private static void exhaust(
        Function<ByteBuffer, Object> reader, Runnable reset, String start, String filler) {
      ByteBuffer more = wire(filler.repeat(4096));
      try {
        for (Object unused = reader.apply(wire(start)); ; ) {
          unused = reader.apply(more.clear());
        }
      } catch (OutOfMemoryError expected) {
        try {
          System.out.print(reader.apply(wire(":2\r\n+second\r\n")));
        } catch (IllegalStateException e) {
          System.out.print(e.getCause() instanceof OutOfMemoryError ? "failed " : e);
        }
      }
      showRoom(40);
      reset.run();
      System.out.println(reader.apply(wire("*1\r\n$1\r\na\r\n")));
    }

    private static void exhaustWriter() {
      RespWriter out = new RespWriter(RespVersion.RESP2).ok();
      byte[] large = new byte[36 << 20];
      try {
        out.bulk(large);
      } catch (OutOfMemoryError expected) {
        showRoom(16);
      }
      System.out.println(out.pendingBytes());
    }

    private static void showRoom(int mebibytes) {
      byte[][] blocks = new byte[16 * mebibytes][];
      for (int i = 0; i < blocks.length; i++) {
        blocks[i] = new byte[60 << 10];
      }
      System.out.print("room ");
    }
  }
}
