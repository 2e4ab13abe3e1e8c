package io.respcodec.bench;

import io.respcodec.Incomplete;
import io.respcodec.ParseResult;
import io.respcodec.RespValue;
import io.respcodec.decode.RespParser;
import io.respcodec.testing.Bytes;
import java.nio.ByteBuffer;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Parses one frame a byte at a time, to show that ten times the size costs ten times as much. */
@State(Scope.Thread)
public class GrowthBenchmark {
  /** What grows. */
  public enum Shape {
    ELEMENTS,
    STRING,
    LINE
  }

  @Param public Shape shape = Shape.ELEMENTS;

  @Param({"10000", "100000"})
  public int size;

  private final RespParser parser = new RespParser();
  private ByteBuffer frame = ByteBuffer.allocate(0);

  @Setup
  public void setUp() {
    frame =
        Bytes.wire(
            switch (shape) {
              case ELEMENTS -> "*" + size + "\r\n" + "$1\r\na\r\n".repeat(size);
              case STRING -> "$" + size + "\r\n" + "a".repeat(size) + "\r\n";
              case LINE -> "+" + "a".repeat(size) + "\r\n";
            });
  }

  @Benchmark
  public RespValue parse() {
    ParseResult result = Incomplete.INSTANCE;
    for (int at = 0; at < frame.capacity(); at++) {
      result = parser.parse(frame.limit(at + 1).position(at));
    }
    return (RespValue) result;
  }
}
