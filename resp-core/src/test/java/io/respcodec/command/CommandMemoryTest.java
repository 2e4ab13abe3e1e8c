package io.respcodec.command;

import static io.respcodec.command.Requests.multibulk;
import static io.respcodec.command.Requests.view;
import static io.respcodec.testing.Allocation.bytesAllocatedBy;
import static io.respcodec.testing.Allocation.bytesAllocatedOnceWarm;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Buffers;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Collections;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandMemoryTest {
  private final CommandParser parser = new CommandParser();
  private long total;

  @ParameterizedTest
  @EnumSource
  void parsingAllocatesNothingOnceWarmHoweverTheInputIsCut(Buffers kind) {
    String stream =
        multibulk("SET", "k", "v".repeat(2000))
            + "GET k\r\nGET \"a\\x41\"\n"
            + multibulk(words(40));
    ByteBuffer buffer = kind.of(latin1(stream));
    int start = buffer.position();
    int end = buffer.limit();
    for (int size : new int[] {stream.length(), 7}) {
      Runnable parse =
          () -> {
            total = 0;
            for (int at = start; at < end; at += size) {
              buffer.limit(Math.min(at + size, end)).position(at);
              while (parser.parse(buffer)) {
                total += parser.command().size();
              }
            }
          };
      assertThat(bytesAllocatedOnceWarm(parse)).isZero();
      assertThat(total).isEqualTo(47);
    }
  }

  @Test
  void storageIsKeptForUpTo2048ArgumentsAndGivenBackBeyond() {
    assertThat(warmCost(multibulk(words(2048)))).isZero();
    assertThat(warmCost(multibulk(words(2049)))).isPositive();
  }

  @Test
  void storageIsKeptForAQuotedLineOf32KibibytesAndGivenBackBeyond() {
    assertThat(warmCost("'" + "x".repeat(32_766) + "'\n")).isZero();
    assertThat(warmCost("'" + "x".repeat(32_767) + "'\n")).isPositive();
  }

  private long warmCost(String request) {
    ByteBuffer buffer = wire(request + multibulk("PING"));
    return bytesAllocatedOnceWarm(
        () -> {
          if (!parser.parse(buffer.clear()) || !parser.parse(buffer)) {
            throw new AssertionError("a command is missing");
          }
        });
  }

  @Test
  void comparingLookingUpAndReadingNumbersAllocateNothing() {
    CommandTable<Long> table = CommandTable.<Long>builder().add("zincrby", -3, 1000L).build();
    Command command = view(multibulk("ZincrBy", "-120", "2.5e1", "-inf"));
    Runnable use =
        () ->
            total =
                table.lookup(command)
                    + table.find(command)
                    + command.asLong(1)
                    + (long) command.asDouble(2)
                    + (command.is(0, "ZINCRBY") && command.asDouble(3) < 0 ? 1 : 0);
    assertThat(bytesAllocatedOnceWarm(use)).isZero();
    assertThat(total).isEqualTo(1906);
  }

  @ParameterizedTest
  @ValueSource(strings = {"*1\r\n$536870912\r\nabc", "*2147483639\r\n$1\r\na\r\n"})
  void aDeclaredLengthOrCountReservesNothing(String start) {
    ByteBuffer buffer = wire(start);
    assertThat(bytesAllocatedOnceWarm(() -> new CommandParser().parse(buffer.clear())))
        .isLessThan(4096);
    assertThat(buffer.hasRemaining()).isFalse();
  }

  @Test
  void truncationPassesALongValueInLittleMemory() {
    parser.truncateArguments(8).parse(wire("*1\r\n$536870912\r\n"));
    ByteBuffer piece = ByteBuffer.allocate(1 << 20);
    long allocated =
        bytesAllocatedBy(
            () -> {
              for (int i = 0; i < 512; i++) {
                parser.parse(piece.clear());
              }
            });
    assertThat(allocated).isLessThan(64 << 10);
    assertThat(view(parser, "\r\n").wireLength(0)).isEqualTo(512 << 20);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "*2\r\n", "reset"})
  void theCopyOfALargeRequestIsLetGoByTheNextCall(String next) {
    parser.parse(wire("*1\r\n$100000\r\n"));
    var copy = new WeakReference<>(view(parser, "x".repeat(100_000) + "\r\n").buffer());
    if (next.equals("reset")) {
      parser.reset();
    } else {
      parser.parse(wire(next));
    }
    for (int attempt = 0; attempt < 5 && !copy.refersTo(null); attempt++) {
      System.gc();
    }
    assertThat(copy.refersTo(null)).isTrue();
  }

  private static String[] words(int count) {
    return Collections.nCopies(count, "w").toArray(String[]::new);
  }
}
