package io.respcodec.encode;

import static io.respcodec.encode.RespWriterTest.drain;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespBulkString;
import io.respcodec.RespVersion;
import io.respcodec.testing.Allocation;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.Timeout.ThreadMode;

/** The sizes are such that linear work takes a moment, and quadratic work many minutes. */
@Timeout(value = 60, threadMode = ThreadMode.SEPARATE_THREAD)
class WriterCostTest {
  private static final int MANY = 3_000_000;

  private final RespWriter out = new RespWriter(RespVersion.RESP2);

  @Test
  void manyFormsAndAttributesInOneArrayTakeLinearTime() {
    out.beginArray();
    for (int i = 0; i < MANY; i++) {
      out.attributeHeader(1).ok().ok().beginMap().ok().ok().endAggregate();
    }
    String expected = "*" + MANY + "\r\n" + "*2\r\n+OK\r\n+OK\r\n".repeat(MANY);
    assertThat(drain(out.endAggregate(), 1 << 16).compareTo(expected)).isZero();
  }

  @Test
  void deeplyNestedFormsTakeLinearTime() {
    int depth = 1_000_000;
    for (int i = 0; i < depth; i++) {
      out.beginArray().ok();
    }
    out.ok();
    for (int i = 0; i < depth; i++) {
      out.endAggregate();
    }
    assertThat(drain(out, 1 << 16).compareTo("*2\r\n+OK\r\n".repeat(depth) + "+OK\r\n")).isZero();
  }

  @Test
  void largePayloadsInAFormStayReferencedAndMayExceedAnInt() {
    var payload = RespBulkString.wrap(new byte[32 << 20]);
    long allocated =
        Allocation.bytesAllocatedBy(
            () -> {
              out.beginArray();
              for (int i = 0; i < 70; i++) {
                out.value(payload);
              }
              out.endAggregate();
            });
    assertThat(allocated).isLessThan(1 << 20);
    assertThat(out.pendingBytes()).isEqualTo(5 + 70 * (13L + payload.length()));
  }

  @Test
  void warmFormsMarksAndMixedCommandsAllocateNothing() {
    byte[] value = new byte[1000];
    var buffer = ByteBuffer.allocate(4096);
    Runnable burst =
        () -> {
          out.command("SET", "key", value).beginArray();
          for (int i = 0; i < 500; i++) {
            out.rollback(out.mark()).attributeHeader(1).ok().ok();
            out.beginArray().bulk("SETEX").bulk("key").bulkDecimal(i).bulk(value).endAggregate();
            out.beginString().chunk(value, 0, i).endString();
          }
          out.endAggregate();
          while (!out.drainTo(buffer.clear())) {}
        };
    assertThat(Allocation.bytesAllocatedOnceWarm(burst)).isZero();
  }

  @Test
  void referencedPayloadsShareThePoolsBuffers() {
    var pool = new TestPool(64 << 10);
    var pooled = new RespWriter(RespVersion.RESP2, pool);
    var payload = RespBulkString.wrap(new byte[16 << 10]);
    for (int i = 0; i < 1000; i++) {
      pooled.value(payload);
    }
    assertThat(pool.lent).hasSize(1);
  }

  @Test
  void rollingBackOverALaterMarkKeepsNoMemory() {
    var writer = new RespWriter(RespVersion.RESP2);
    Runnable attempts =
        () -> {
          for (int i = 0; i < 100_000; i++) {
            long start = writer.mark();
            writer.arrayHeader(1).mark();
            writer.ok().rollback(start);
          }
        };

    assertThat(Allocation.bytesAllocatedBy(attempts)).isLessThan(100_000);
    writer.beginArray();
    assertThat(Allocation.bytesAllocatedBy(attempts)).isLessThan(100_000);
  }
}
