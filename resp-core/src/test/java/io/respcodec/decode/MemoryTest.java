package io.respcodec.decode;

import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.Incomplete;
import io.respcodec.RespValue;
import io.respcodec.testing.Allocation;
import io.respcodec.testing.Buffers;
import io.respcodec.testing.Child;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MemoryTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "$500000000\r\nabc",
        "*200000000\r\n",
        "%200000000\r\n$32000\r\na",
        "$?\r\n;500000000\r\nabc",
        "*99999\r\n:1\r\n",
        "$99999\r\nabc"
      })
  void aDeclaredSizeReservesAtMost64KiB(String wire) {
    assertThat(allocatedFor(wire)).isLessThan(64 << 10);
  }

  @Test
  void nestedCountsShareThatReserve() {
    // The bookkeeping of 500 levels follows bytes that did arrive, so it is taken out.
    long bookkeeping = allocatedFor("*2\r\n".repeat(500));
    assertThat(allocatedFor("*99999\r\n".repeat(500) + "$32000\r\na") - bookkeeping)
        .isLessThan(64 << 10);
  }

  private static long allocatedFor(String wire) {
    ByteBuffer buffer = wire(wire);
    return Allocation.bytesAllocatedOnceWarm(
        () -> assertThat(new RespParser().parse(buffer.clear())).isEqualTo(Incomplete.INSTANCE));
  }

  @Test
  void theTokenizerAllocatesNothingForAnyKindOrCut() {
    var all = new ByteArrayOutputStream();
    // The JDK settles a double that lies on a tie, and allocates for it.
    VectorsTest.replies()
        .filter(vector -> vector.value().isPresent() && !vector.name().contains("tie"))
        .forEach(vector -> all.writeBytes(vector.bytes()));
    var tokens = new RespTokenizer();
    for (Buffers kind : List.of(Buffers.HEAP, Buffers.DIRECT)) {
      ByteBuffer buffer = kind.of(all.toByteArray());
      for (int readSize : new int[] {1, 7, all.size()}) {
        long allocated =
            Allocation.bytesAllocatedOnceWarm(
                () -> {
                  buffer.limit(0);
                  while (buffer.limit() < buffer.capacity()) {
                    buffer.limit(Math.min(buffer.limit() + readSize, buffer.capacity()));
                    while (tokens.next(buffer) != RespToken.INCOMPLETE) {}
                  }
                });
        assertThat(allocated).isZero();
        tokens.endOfInput();
      }
    }
  }

  @Test
  void hugeDeclaredSizesAndA512MiBStringFitA64MiBHeap() throws Exception {
    Child.Result result = Child.run(Child.java("-Xmx64m", SmallHeap.class.getName()));
    assertThat(result.err()).isEmpty();
    assertThat(result.out().strip()).isEqualTo("true true 536870912 true");
  }

  @ParameterizedTest
  @ValueSource(strings = {"+", "+a", "|0 |0 |0 |0 +"})
  void aFrameOfTinyElementsFitsSixteenTimesItsSize(String element) throws Exception {
    // 4 MiB of input, and 4 MiB more for the JVM's own objects.
    Child.Result result =
        Child.run(Child.java("-Xmx68m", "-XX:+UseG1GC", TinyElements.class.getName(), element));
    assertThat(result.err()).isEmpty();
    assertThat(result.out().strip()).isEqualTo("true");
  }

  static final class TinyElements {
    private TinyElements() {}

    public static void main(String[] arguments) {
      ByteBuffer element = wire(arguments[0].replace(" ", "\r\n") + "\r\n");
      var parser = new RespParser();
      parser.parse(wire("*?\r\n"));
      for (int i = 0; i < (4 << 20) / element.capacity(); i++) {
        parser.parse(element.clear());
      }
      System.out.println(parser.parse(wire(".\r\n")) instanceof RespValue);
    }
  }

  static final class SmallHeap {
    private SmallHeap() {}

    public static void main(String[] arguments) {
      boolean string = new RespParser().parse(wire("$500000000\r\nabc")) instanceof Incomplete;
      boolean array = new RespParser().parse(wire("*200000000\r\n")) instanceof Incomplete;
      var tokens = new RespTokenizer();
      var buffer = ByteBuffer.allocate(16 << 10);
      long payload = 0;
      tokens.next(wire("$536870912\r\n"));
      for (int read = 0; read < (512 << 20) / buffer.capacity(); read++) {
        tokens.next(buffer.clear());
        payload += tokens.length();
      }
      tokens.next(wire("\r\n"));
      System.out.println(string + " " + array + " " + payload + " " + tokens.frameEnded());
    }
  }
}
