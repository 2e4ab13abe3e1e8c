package io.respcodec.encode;

import static io.respcodec.encode.RespWriterTest.sent;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespMap;
import io.respcodec.RespPush;
import io.respcodec.RespSet;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WriterFailuresTest {
  private static final RespValue A = RespBulkString.of("a");
  private static final RespValue SECRET = RespBulkString.of("secret");

  @Test
  void aPoolThatRunsOutAnywhereLeavesTheOutputAndTheVersionAsTheyWere() {
    Hello hello = Hello.request(RespVersion.RESP3);
    List<Consumer<RespWriter>> calls =
        List.of(
            out -> out.bulk("some text"),
            out -> out.value(RespArray.of(A, RespBulkString.wrap(new byte[20_000]), SECRET)),
            out -> Command.of("SET", "k", "v").writeTo(out),
            hello.withAuth("ann", "secret")::writeTo,
            out -> hello.accept(out, ServerInfo.of("redis", "7.0.15", 1)));
    for (Consumer<RespWriter> call : calls) {
      for (int buffers = 0; buffers < 5; buffers++) {
        var pool = new TestPool(2);
        RespWriter out = new RespWriter(RespVersion.RESP2, pool).ok();
        pool.left = buffers;
        assertThatThrownBy(() -> call.accept(out)).isInstanceOf(TestPool.Empty.class);
        assertThat(pool.lent).hasSize(3);
        pool.left = Integer.MAX_VALUE;
        assertThat(sent(out.nullValue())).isEqualTo("+OK/$-1/");
      }
    }
  }

  @Test
  void aPoolThatRefusesItsBuffersBackLosesNoByte() {
    var refusing =
        new BufferPool() {
          @Override
          public ByteBuffer acquire() {
            return ByteBuffer.allocate(8);
          }

          @Override
          public void release(ByteBuffer buffer) {
            throw new IllegalStateException("the refusal that this test expects");
          }
        };
    assertThat(sent(new RespWriter(RespVersion.RESP2, refusing).ok())).isEqualTo("+OK/");
  }

  @Test
  void aNullElementThrowsAndLeavesNothingBehind() {
    List<Function<RespValue[], RespValue>> kinds =
        List.of(RespArray::wrap, RespSet::wrap, RespPush::wrap, RespMap::wrap);
    for (var kind : kinds) {
      assertThatThrownBy(() -> kind.apply(new RespValue[] {A, null, SECRET, A}))
          .hasMessage("an element is null; use RespNull");
      RespValue[] elements = {A, A, SECRET, A};
      RespValue changed = kind.apply(elements);
      elements[1] = null;
      var out = new RespWriter(RespVersion.RESP3);
      assertThatThrownBy(() -> out.value(changed)).isInstanceOf(NullPointerException.class);
      assertThat(sent(out.value(A))).isEqualTo("$1/a/");
      assertThatThrownBy(() -> RespEncoder.RESP3.toBytes(changed))
          .isInstanceOf(NullPointerException.class);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aValueOrAttributesInsideAStringAreRefusedBeforeTheyAreWritten(RespVersion version) {
    RespWriter out = new RespWriter(version).beginString().chunk(latin1("ab"), 0, 2);
    assertThatThrownBy(() -> out.bulk("cd")).hasMessageContaining("only chunks");
    assertThatThrownBy(() -> out.attributeHeader(1)).hasMessageContaining("only chunks");
    assertThatThrownBy(out::beginArray).hasMessageContaining("only chunks");
    assertThat(sent(out.endString())).isEqualTo("$2/ab/");
  }

  @ParameterizedTest
  @EnumSource
  void attributesNeedTheirValueBeforeAnAggregateEnds(RespVersion version) {
    RespWriter out = new RespWriter(version).beginArray().attributeHeader(1).ok().ok();
    assertThatThrownBy(out::endAggregate).hasMessageContaining("unfinished");
    assertThat(sent(out.integer(1).endAggregate()))
        .isEqualTo(version == RespVersion.RESP2 ? "*1/:1/" : "*1/|1/+OK/+OK/:1/");
  }

  @Test
  void aMarkThatARollbackPassedOverIsRefused() {
    var out = new RespWriter(RespVersion.RESP2);
    long first = out.mark();
    long second = out.ok().mark();
    out.rollback(first).bulk("a later value");
    assertThat(catchThrowable(() -> out.rollback(second))).hasMessageContaining("dropped");
    assertThat(sent(out)).isEqualTo("$13/a later value/");
  }

  @ParameterizedTest
  @EnumSource
  void anAggregateOfUnknownSizeCanTakeBackAnElement(RespVersion version) {
    RespWriter out = new RespWriter(version).beginArray().ok();
    long mark = out.mark();
    out.integer(1).beginMap().arrayHeader(2).bulk("half");
    assertThat(sent(out.rollback(mark).error("ERR no").endAggregate()))
        .isEqualTo("*2/+OK/-ERR no/");
    assertThatThrownBy(() -> out.rollback(mark))
        .hasMessageContaining("the aggregate around it has ended");
  }

  @Test
  void rawBytesCountAsTheValuesThatTheyHoldWhereverTheyAreCut() {
    String five =
        "$4/*9//*-1/|1/+a/:-2/%1/_/~1/#t/*?/$?/;2/.?/;0/*?/././+why?/".replace("/", "\r\n");
    for (int cut = 0; cut <= five.length(); cut++) {
      RespWriter out = new RespWriter(RespVersion.RESP3).beginArray();
      out.raw(wire(five), 0, cut).raw(wire(five), cut, five.length() - cut).endAggregate();
      assertThat(RespWriterTest.drain(out, 100)).isEqualTo("*5\r\n" + five);
    }
  }

  @Test
  void rawBytesThatCannotBeCountedAreRefused() {
    RespWriter out = new RespWriter(RespVersion.RESP2).beginArray();
    assertThatThrownBy(() -> out.raw(wire(":1\r\nx"), 0, 5))
        .hasMessage("expected a type byte but found 'x' at index 4");
    out.raw(wire("+O"), 0, 2);
    for (Runnable call : List.<Runnable>of(out::ok, out::mark, out::endAggregate)) {
      assertThatThrownBy(call::run).hasMessageContaining("stop inside a value");
    }
    assertThat(sent(out.raw(wire("K\r\n"), 0, 3).endAggregate())).isEqualTo("*1/+OK/");
  }
}
