package io.respcodec.command;

import static io.respcodec.command.Requests.feed;
import static io.respcodec.command.Requests.pieces;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespLimits;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import io.respcodec.testing.Buffers;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import net.jqwik.api.constraints.IntRange;

class CommandParserPropertiesTest {
  private static final String ALPHABET = "*$-+0123456789\r\n\r\n \"'\\xa:/\0\u00ff";

  /** A byte at a time, no argument is ever whole in the buffer, so only the plain path runs. */
  @Property(seed = "11", tries = 4000)
  void theFastPathAgreesWithThePlainOneOnDamagedInputAndSmallLimits(
      @ForAll("commands") List<List<String>> commands, @ForAll long seed, @ForAll Buffers kind) {
    var random = new Random(seed);
    var stream = new StringBuilder();
    for (List<String> command : commands) {
      stream.append(
          random.nextInt(5) == 0
              ? String.join(" ", command) + "\n"
              : Requests.multibulk(command.toArray(String[]::new)));
    }
    for (int edits = random.nextInt(3); edits > 0; edits--) {
      int at = random.nextInt(stream.length() + 1);
      int letter = random.nextInt(ALPHABET.length());
      stream.replace(
          at, at + random.nextInt(2), ALPHABET.substring(letter, letter + random.nextInt(2)));
    }
    RespLimits limits =
        RespLimits.builder()
            .maxBulkLength(smallOrAmple(random, 14))
            .maxElements(smallOrAmple(random, 6))
            .maxInlineLength(smallOrAmple(random, 30))
            .maxFrameLength(smallOrAmple(random, 80))
            .build();
    int kept = smallOrAmple(random, 12) - 1;
    Supplier<CommandParser> parsers = () -> new CommandParser(limits).truncateArguments(kept);

    String bytes = stream.toString();
    Requests.Outcome plain = feed(parsers.get(), Buffers.HEAP, pieces(bytes, 1));
    assertThat(feed(parsers.get(), kind, List.of(bytes))).isEqualTo(plain);
    assertThat(feed(parsers.get(), kind, pieces(bytes, 2 + random.nextInt(40)))).isEqualTo(plain);
  }

  @Property(seed = "12", tries = 300)
  void aCommandComesBackFromItsMultibulkFormAndFromItsQuotedLine(
      @ForAll("commands") List<List<String>> commands,
      @ForAll @IntRange(min = 1, max = 200) int size) {
    var out = new RespWriter(RespVersion.RESP2);
    var lines = new StringBuilder();
    for (List<String> command : commands) {
      Requests.command(command.toArray(String[]::new)).writeTo(out);
      command.forEach(
          word ->
              lines
                  .append('"')
                  .append(HexFormat.of().withPrefix("\\x").formatHex(latin1(word)))
                  .append("\" "));
      lines.append("\r\n");
    }
    for (String stream : List.of(Requests.written(out), lines.toString())) {
      assertThat(feed(new CommandParser(), Buffers.HEAP, pieces(stream, size)).arguments())
          .isEqualTo(commands);
    }
  }

  private static int smallOrAmple(Random random, int small) {
    return random.nextInt(4) == 0 ? 1 + random.nextInt(small) : 1 << 20;
  }

  @Provide
  Arbitrary<List<List<String>>> commands() {
    Arbitrary<String> word =
        Arbitraries.frequency(Tuple.of(20, 13), Tuple.of(1, 120))
            .flatMap(max -> Arbitraries.strings().withChars(ALPHABET).ofMaxLength(max));
    return Arbitraries.of(3, 3, 6, 20)
        .flatMap(max -> word.list().ofMinSize(1).ofMaxSize(max))
        .list()
        .ofMinSize(1)
        .ofMaxSize(4);
  }
}
