package io.respcodec.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.infra.Blackhole;

/** Takes a contender's results. It digests them in the check, and discards them when timed. */
final class DataSink {
  private final @Nullable Blackhole blackhole;
  private final CRC32 digest;

  DataSink(Blackhole blackhole) {
    this.blackhole = blackhole;
    this.digest = new CRC32();
  }

  DataSink(CRC32 digest) {
    this.blackhole = null;
    this.digest = digest;
  }

  void add(@Nullable Object data) {
    if (blackhole != null) {
      blackhole.consume(data);
    } else {
      update(digest, data);
    }
  }

  void addLong(long number) {
    if (blackhole != null) {
      blackhole.consume(number);
    } else {
      update(digest, number);
    }
  }

  void addDouble(double number) {
    addLong(Double.doubleToRawLongBits(number));
  }

  /** Takes bytes that were written to a stream. The digest does not depend on how they were cut. */
  void addOutput(byte[] bytes, int offset, int length) {
    if (blackhole != null) {
      blackhole.consume(bytes[offset + length - 1]);
    } else {
      digest.update(bytes, offset, length);
    }
  }

  /** Lists and pairs are flattened, because the contenders group the same data differently. */
  private static void update(CRC32 digest, @Nullable Object data) {
    if (data instanceof List<?> list) {
      list.forEach(element -> update(digest, element));
    } else if (data instanceof Map.Entry<?, ?> pair) {
      update(digest, pair.getKey());
      update(digest, pair.getValue());
    } else {
      byte[] bytes = data instanceof byte[] array ? array : String.valueOf(data).getBytes(UTF_8);
      digest.update((data == null ? "" : data.getClass().getName()).getBytes(UTF_8));
      digest.update(ByteBuffer.allocate(Integer.BYTES).putInt(0, bytes.length));
      digest.update(bytes);
    }
  }
}
