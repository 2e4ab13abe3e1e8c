package io.respcodec.encode;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespValue;
import io.respcodec.RespVerbatimString;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.testing.Allocation;
import io.respcodec.testing.Buffers;
import io.respcodec.testing.Bytes;
import java.lang.ref.WeakReference;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class RespWriterTest {
  private static final byte[] ABC = latin1("abc");

  private final RespWriter resp2 = new RespWriter(RespVersion.RESP2);
  private final RespWriter resp3 = new RespWriter(RespVersion.RESP3);

  static String drain(RespWriter writer, int room) {
    var text = new StringBuilder();
    var buffer = ByteBuffer.allocate(room);
    for (boolean done = false; !done; ) {
      done = writer.drainTo(buffer.clear());
      assertThat(done || !buffer.hasRemaining()).isTrue();
      text.append(latin1(buffer.flip()));
    }
    return text.toString();
  }

  static String sent(RespWriter writer) {
    return drain(writer, 4096).replace("\r\n", "/");
  }

  @Test
  void commandsAtTheEdgeOfTheShortFormsAreWhole() {
    for (int size = 99; size <= 101; size++) {
      byte[] text = latin1("x".repeat(size));
      byte[][] many = Collections.nCopies(size, ABC).toArray(byte[][]::new);
      String bulk = "$" + size + "/" + latin1(text) + "/";

      resp2.ok().command(many).command(new byte[][] {text}).bulk(text);

      assertThat(sent(resp2))
          .isEqualTo("+OK/*" + size + "/" + "$3/abc/".repeat(size) + "*1/" + bulk + bulk);
    }
  }

  @Test
  void clearingForgetsAnUnfinishedReply() {
    resp2.attributeHeader(1).bulk(ABC);

    resp2.clear();

    assertThat(sent(resp2.version(RespVersion.RESP3).ok())).isEqualTo("+OK/");
  }

  @Test
  void aDoubleTakesAnExponentOnlyWhereZerosWouldBeMany() {
    for (String text :
        List.of(
            "12345678901230000000",
            "1.23456789012e+19",
            "0.000001",
            "1e-7",
            "0.0012345678",
            "1.2345678e-4")) {
      assertThat(sent(resp3.value(new RespDouble(Double.parseDouble(text)))))
          .isEqualTo("," + text + "/");
    }
  }

  private static Arguments form(String resp3, String resp2, UnaryOperator<RespWriter> write) {
    return Arguments.of(resp3, resp2 == null ? resp3 : resp2, write);
  }

  static Stream<Arguments> forms() {
    return Stream.of(
        form("+OK/", null, RespWriter::ok),
        form("+a  b/", null, out -> out.simple("a\r\nb")),
        form("-ERR '\303\251  +OK'/", null, out -> out.error("ERR 'é\r\n+OK'")),
        form(
            ":-9223372036854775808/:9223372036854775807/",
            null,
            out -> out.integer(Long.MIN_VALUE).integer(Long.MAX_VALUE)),
        form(
            ":-1/:0/:9/:10/:99/:100/",
            null,
            out -> out.integer(-1).integer(0).integer(9).integer(10).integer(99).integer(100)),
        form(
            "$3/abc/$1/b/$2/bc/$0//",
            null,
            out -> out.bulk(ABC).bulk(ABC, 1, 1).bulk(Buffers.DIRECT.of(ABC), 1, 2).bulk("")),
        form("$3/-12/", null, out -> out.bulkDecimal(-12)),
        form("*1/$3/abc/*2/$3/abc/$0//", null, out -> out.command(ABC).command(ABC, new byte[0])),
        form("*3/$3/abc/$0//$1/x/", null, out -> out.command(ABC, new byte[0], latin1("x"))),
        form("*2/$3/GET/$3/a b/", null, out -> out.command("GET", "a b")),
        form("*3/$3/SET/$1/k/$3/abc/", null, out -> out.command("SET", "k", ABC)),
        form("*5/$1/Z/$3/abc/$3/0.5/$2/-1/$1/2/", null, out -> out.command("Z", ABC, 0.5, -1, 2L)),
        form(
            "$4/abcb/",
            null,
            out -> out.beginString(4).chunk(ABC, 0, 3).chunk(wire("abc"), 1, 1).endString()),
        form("_/_/", "$-1/*-1/", out -> out.nullValue().nullArray()),
        form("#t/#f/", ":1/:0/", out -> out.booleanValue(true).booleanValue(false)),
        form(",-1.5/", "$4/-1.5/", out -> out.doubleValue(-1.5)),
        form("(10/", "$2/10/", out -> out.bigNumber(BigInteger.TEN)),
        form("!3/a\nb/", "-a b/", out -> out.bulkError("a\nb")),
        form("=6/mkd:\303\251/", "$2/\303\251/", out -> out.verbatim("mkd", "é")),
        form(
            "*0/%2/~3/>4/",
            "*0/*4/*3/*4/", out -> out.arrayHeader(0).mapHeader(2).setHeader(3).pushHeader(4)),
        form("%2147483647/", "*4294967294/", out -> out.mapHeader(Integer.MAX_VALUE)),
        form(
            "|1/+k/*1/:1/+OK/",
            "+OK/",
            out -> out.attributeHeader(1).simple("k").arrayHeader(1).integer(1).ok()),
        form(
            "$?/;2/bc/;1/a/;0/",
            "$3/bca/",
            out ->
                out.streaming(true)
                    .beginString()
                    .chunk(ABC, 1, 2)
                    .chunk(ABC, 0, 0)
                    .chunk(ABC, 0, 1)
                    .endString()),
        form(
            "%?/*1/$3/abc/~?/././",
            "*2/*1/$3/abc/*0/",
            out ->
                out.streaming(true)
                    .beginMap()
                    .command(ABC)
                    .beginSet()
                    .endAggregate()
                    .endAggregate()),
        form("*3/$3/SET/$3/abc/$0//", null, out -> out.command("SET", ABC, new byte[0])),
        form(
            "*3/$3/SET/$3/abc/$0//",
            null,
            out -> {
              Command.of("SET", ABC, new byte[0]).writeTo(out);
              return out;
            }),
        form(
            "*100/" + "$3/abc/".repeat(100),
            null,
            out -> out.command(Collections.nCopies(100, ABC).toArray(byte[][]::new))),
        form(
            "+OK/*1/$100/" + "x".repeat(100) + "/",
            null,
            out -> out.ok().command(latin1("x".repeat(100)))),
        form("bc", null, out -> out.raw(wire("abc"), 1, 2)));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("forms")
  void eachMethodWritesItsFormInBlocksOfAnySize(
      String inResp3, String inResp2, UnaryOperator<RespWriter> write) {
    assertThat(sent(write.apply(resp3))).isEqualTo(inResp3);
    assertThat(sent(write.apply(resp2))).isEqualTo(inResp2);
    for (int size = 1; size < 40; size++) {
      assertThat(sent(write.apply(new RespWriter(RespVersion.RESP3, new TestPool(size)))))
          .isEqualTo(inResp3);
      assertThat(sent(write.apply(new RespWriter(RespVersion.RESP2, new TestPool(size)))))
          .isEqualTo(inResp2);
    }
  }

  @Property(seed = "8", tries = 1000)
  void textIsTheJdksUtf8AndItsLengthCountsBytes(@ForAll long seed) {
    var random = new Random(seed);
    int[] edges = {
      'a', 0x7F, 0x80, 0x7FF, 0x800, 0xD7FF, 0xD800, 0xDBFF, 0xDC00, 0xDFFF, 0xE000, 0xFFFF
    };
    String text =
        random
            .ints(random.nextInt(8), 0, edges.length)
            .mapToObj(i -> String.valueOf((char) edges[i]))
            .collect(Collectors.joining());
    byte[] bytes = text.getBytes(UTF_8);
    var writer = new RespWriter(RespVersion.RESP2, new TestPool(1 + random.nextInt(30)));
    assertThat(drain(writer.bulk(text), 64))
        .isEqualTo("$" + bytes.length + "\r\n" + latin1(bytes) + "\r\n");
  }

  static String takeSome(RespWriter writer, Random random) {
    if (random.nextBoolean()) {
      var buffer = ByteBuffer.allocate(random.nextInt(10_000));
      writer.drainTo(buffer);
      return latin1(buffer.flip());
    }
    var views = new ByteBuffer[1 + random.nextInt(4)];
    String offered =
        Arrays.stream(views, 0, writer.gather(views))
            .map(Bytes::latin1)
            .collect(Collectors.joining());
    assertThat(offered.isEmpty()).isEqualTo(writer.pendingBytes() == 0);
    int taken = random.nextInt(offered.length() + 1);
    writer.consume(taken);
    return offered.substring(0, taken);
  }

  @Test
  void theVersionChangesBetweenReplies() {
    assertThat(sent(resp2.nullValue().version(RespVersion.RESP3).nullValue())).isEqualTo("$-1/_/");
    assertThat(List.of(resp2.version(), resp3.version(RespVersion.RESP2).version()))
        .containsExactly(RespVersion.RESP3, RespVersion.RESP2);
  }

  @Test
  void resp2HoldsAStreamedFormBackUntilItEndsOrIsDropped() {
    long mark = resp2.ok().mark();
    assertThat(sent(resp2.beginArray().integer(1))).isEqualTo("+OK/");
    assertThat(sent(resp2.rollback(mark).integer(2))).isEqualTo(":2/");
    assertThatThrownBy(() -> resp2.rollback(mark)).hasMessageContaining("drained");
    assertThatThrownBy(() -> resp2.rollback(mark + 5)).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void clearDropsEverythingAndReturnsThePoolsBuffers() {
    var pool = new TestPool(4);
    RespWriter writer =
        new RespWriter(RespVersion.RESP2, pool).ok().beginArray().bulk("unfinished");
    writer.clear();
    assertThat(pool.lent).isEmpty();
    assertThat(sent(writer.ok())).isEqualTo("+OK/");
  }

  static Stream<Arguments> misuses() {
    return Stream.of(
        form("needs a name", null, out -> out.command(new byte[0][])),
        form("negative", null, out -> out.arrayHeader(-1)),
        form("negative", null, out -> out.attributeHeader(-1)),
        form("out of bounds", null, out -> out.bulk(ABC, 2, 2)),
        form("out of bounds", null, out -> out.bulk(wire("abc"), 2, 2)),
        form("no streamed string", null, RespWriter::endString),
        form("no streamed string", null, out -> out.beginArray().chunk(ABC, 0, 1)),
        form("no streamed aggregate", null, out -> out.beginString().endAggregate()),
        form("only chunks", null, out -> out.beginString().ok()),
        form("unfinished", null, out -> out.beginMap().ok().endAggregate()),
        form("unfinished", null, out -> out.beginArray().arrayHeader(1).endAggregate()),
        form("change the version", null, out -> out.beginArray().version(RespVersion.RESP2)),
        form("change streaming", null, out -> out.beginArray().streaming(true)),
        form("negative", null, out -> out.beginString(-1)),
        form("room for 2 more", null, out -> out.beginString(2).chunk(ABC, 0, 3)),
        form("needs 1 more", null, out -> out.beginString(4).chunk(ABC, 0, 3).endString()),
        form("argument 1 but found a char[]", null, out -> out.command("GET", new char[1])),
        form("writable heap", null, out -> new RespWriter(out.version(), new TestPool(0)).ok()));
  }

  @ParameterizedTest(name = "{index} {0}")
  @MethodSource("misuses")
  void misuseIsRefusedWithTheCause(
      String inResp3, String inResp2, UnaryOperator<RespWriter> misuse) {
    assertThatThrownBy(() -> misuse.apply(resp3)).hasMessageContaining(inResp3);
    assertThatThrownBy(() -> misuse.apply(resp2)).hasMessageContaining(inResp2);
  }

  @Test
  void aNullArgumentLeavesNoHalfCommand() {
    byte[] none = null;
    List<UnaryOperator<RespWriter>> writes =
        List.of(
            out -> out.command(ABC, none),
            out -> out.command(ABC, ABC, none),
            out -> out.command(ABC, ABC, ABC, none),
            out -> out.command("SET", "k", null),
            out -> out.command("SET", ABC, none));
    for (UnaryOperator<RespWriter> write : writes) {
      assertThatThrownBy(() -> write.apply(new RespWriter(RespVersion.RESP2)))
          .isInstanceOf(NullPointerException.class);
      assertThatThrownBy(() -> write.apply(resp2.ok())).isInstanceOf(NullPointerException.class);
      assertThat(sent(resp2)).isEqualTo("+OK/");
    }
  }

  @Test
  void onlyPendingBytesCanBeConsumed() {
    assertThatThrownBy(() -> resp2.ok().consume(6)).hasMessage("cannot consume 6 of 5 bytes");
    assertThatThrownBy(() -> resp2.consume(-1)).isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void aWarmWriterAllocatesNothing() {
    var buffer = ByteBuffer.allocateDirect(1000);
    RespValue tree =
        RespArray.of(
            RespMap.of(RespBulkString.of("k"), RespDouble.of(0.1)),
            RespVerbatimString.of("txt", "a"),
            RespInteger.of(7));
    for (RespWriter out : List.of(resp2, resp3)) {
      assertThat(
              Allocation.bytesAllocatedOnceWarm(
                  () -> {
                    for (int i = 0; i < 1000; i++) {
                      out.command(ABC, ABC)
                          .command(ABC, ABC, ABC)
                          .ok()
                          .error("ERR é")
                          .integer(i * 1_000_003L)
                          .bulk("text é")
                          .bulkDecimal(i)
                          .doubleValue(i / 7.0);
                      out.mapHeader(1)
                          .nullValue()
                          .booleanValue(true)
                          .verbatim("txt", "a")
                          .value(tree);
                    }
                    while (!out.drainTo(buffer.clear())) {}
                  }))
          .isZero();
    }
  }

  @Test
  void aLargePayloadIsReferencedOnlyUntilItIsSent() {
    byte[] bytes = new byte[10 << 20];
    var payload = new WeakReference<>(bytes);
    resp2.value(RespArray.of(RespBulkString.wrap(new byte[1 << 20]))).clear();
    RespValue[] value = {RespArray.of(RespBulkString.wrap(bytes))};
    assertThat(Allocation.bytesAllocatedBy(() -> resp2.value(value[0]))).isLessThan(20_000);
    var views = new ByteBuffer[8];
    assertThat(Arrays.stream(views, 0, resp2.gather(views)).mapToInt(ByteBuffer::remaining).sum())
        .isEqualTo(256 << 10);
    resp2.consume(resp2.pendingBytes());
    Arrays.fill(views, null);
    value[0] = null;
    bytes = null;
    System.gc();
    assertThat(payload.get()).isNull();
  }
}
