package io.respcodec.encode;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.Values;
import io.respcodec.decode.RespParser;
import io.respcodec.testing.Allocation;
import io.respcodec.testing.Buffers;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class RespEncoderTest {
  @Provide
  Arbitrary<RespValue> values() {
    return Values.any();
  }

  @Property(seed = "7", tries = 1500)
  void everyWayToEncodeGivesTheSameBytesOfTheStatedLength(
      @ForAll("values") RespValue value, @ForAll RespVersion version, @ForAll long seed) {
    RespEncoder encoder = RespEncoder.of(version);
    byte[] bytes = encoder.toBytes(value);
    assertThat(encoder.length(value)).isEqualTo(bytes.length);
    for (Buffers kind : List.of(Buffers.WINDOW, Buffers.SLICED, Buffers.DIRECT_LITTLE_ENDIAN)) {
      ByteBuffer exact = kind.of(new byte[bytes.length]).mark();
      assertThat(encoder.encode(value, exact)).isTrue();
      assertThat(exact.hasRemaining()).isFalse();
      assertThat(latin1(exact.reset())).isEqualTo(latin1(bytes));
    }
    var random = new Random(seed);
    var writer = new RespWriter(version, new TestPool(1 + random.nextInt(40))).value(value);
    assertThat(RespWriterTest.drain(writer, 1 + random.nextInt(50))).isEqualTo(latin1(bytes));
    assertThat(Values.withUnknownSizes(value, new RespWriter(version), random)).isEqualTo(bytes);
    assertThat(latin1(Values.streamed(value, RespVersion.RESP2, random)))
        .isEqualTo(latin1(RespEncoder.RESP2.toBytes(value)));
  }

  @ParameterizedTest
  @CsvSource({
    "_/,$-1/",
    "$-1/,$-1/",
    "*-1/,*-1/",
    "#t/,:1/",
    "#f/,:0/",
    "',1.5/',$3/1.5/",
    "',0.12345678/',$10/0.12345678/",
    "(12/,$2/12/",
    "=5/txt:a/,$1/a/",
    "%1/:1/:2/,*2/:1/:2/",
    "~1/:1/,*1/:1/",
    ">1/:1/,*1/:1/",
    "*1/|1/:1/:2/|0/:3/,*1/:3/",
    "!4/a/b/,-a  b/"
  })
  void resp2GetsTheServersDowngrade(String resp3, String resp2) {
    var value = (RespValue) new RespParser().parse(wire(resp3.replace("/", "\r\n")));
    assertThat(latin1(RespEncoder.RESP2.toBytes(value))).isEqualTo(resp2.replace("/", "\r\n"));
  }

  @ParameterizedTest
  @EnumSource(RespNull.class)
  void everyNullIsAnUnderscoreInResp3(RespNull form) {
    assertThat(latin1(RespEncoder.RESP3.toBytes(form))).isEqualTo("_\r\n");
  }

  @Test
  void aBufferThatIsTooSmallStaysUntouched() {
    var buffer = ByteBuffer.allocate(8);
    assertThat(RespEncoder.RESP3.encode(RespBulkString.of("abc"), buffer)).isFalse();
    assertThat(buffer).isEqualTo(ByteBuffer.allocate(8));
    assertThatThrownBy(() -> RespEncoder.RESP3.encode(RespNull.NULL, buffer.asReadOnlyBuffer()))
        .isInstanceOf(ReadOnlyBufferException.class);
  }

  @Test
  void nothingIsWrittenBeyondTheValue() {
    for (int size = 0; size < 102; size++) {
      for (RespValue value : List.of(RespInteger.of(size), RespBulkString.wrap(new byte[size]))) {
        ByteBuffer buffer = wire("x".repeat(120));
        assertThat(RespEncoder.RESP3.encode(value, buffer)).isTrue();
        assertThat(latin1(buffer)).matches("x+");
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void encodingCommonValuesIntoABufferAllocatesNothing(RespEncoder encoder) {
    RespValue parsed = (RespValue) new RespParser().parse(wire("*4\r\n" + "$1\r\na\r\n".repeat(4)));
    RespValue value =
        RespArray.of(
            RespMap.of(RespSimpleString.OK, RespInteger.of(Long.MIN_VALUE)),
            RespBulkString.wrap(new byte[1000]),
            RespNull.ARRAY,
            parsed);
    for (ByteBuffer buffer : List.of(ByteBuffer.allocate(2000), ByteBuffer.allocateDirect(2000))) {
      assertThat(Allocation.bytesAllocatedOnceWarm(() -> encoder.encode(value, buffer.clear())))
          .isZero();
      assertThat(latin1(buffer.flip())).isEqualTo(latin1(encoder.toBytes(value)));
    }
  }

  @Test
  void aValueBeyondAnArrayHasALengthButNoBytes() {
    RespValue huge =
        RespArray.of(Collections.nCopies(3000, RespBulkString.wrap(new byte[1_000_000])));
    assertThat(RespEncoder.RESP3.length(huge)).isEqualTo(7 + 3000 * 1_000_012L);
    assertThatThrownBy(() -> RespEncoder.RESP3.toBytes(huge))
        .hasMessageContaining("use RespWriter");
  }
}
