package io.respcodec.decode;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespLimits;
import io.respcodec.RespValue;
import io.respcodec.encode.RespEncoder;
import io.respcodec.testing.Bytes;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WholeValuesTest {
  /** A fast path that takes nothing gives right results too, so this checks what it takes. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "+OK",
        "+PONG",
        "$-1",
        "_",
        ":7",
        ":123456",
        ":-123456789012345678",
        ",-1.5",
        ",1234567890.123456789",
        "$2\r\nab",
        "*0",
        "%1\r\n$1\r\na\r\n*2\r\n:1\r\n$0\r\n"
      })
  void itTakesTheCommonValues(String text) {
    ByteBuffer wire = Bytes.wire(text + "\r\n");
    var whole = new WholeValues(new ReplyStream(RespLimits.DEFAULT));

    RespValue value = whole.value(wire, 0, wire.limit(), 0);

    var plain = new RespParser();
    int last = wire.limit() - 1;
    for (int at = 0; at < last; at++) {
      plain.parse(wire.slice(at, 1));
    }
    assertThat(value).isEqualTo(plain.parse(wire.slice(last, 1)));
    assertThat(whole.cursor).isEqualTo(wire.limit());
  }

  @Test
  void aReusedDirectBufferNeverShowsItsOldBytes() {
    var random = new Random(5);
    List<RespValue> frames = new ArrayList<>();
    ByteBuffer wire = ByteBuffer.allocate(1 << 20);
    while (wire.remaining() > 64 << 10) {
      var strings = new RespValue[random.nextInt(1, random.nextBoolean() ? 5 : 400)];
      for (int i = 0; i < strings.length; i++) {
        byte[] bytes = new byte[random.nextInt(110)];
        random.nextBytes(bytes);
        strings[i] = RespBulkString.wrap(bytes);
      }
      frames.add(RespArray.wrap(strings));
      RespEncoder.RESP2.encode(RespArray.wrap(strings), wire);
    }
    var parser = new RespParser();
    ByteBuffer direct = ByteBuffer.allocateDirect(4096);
    List<RespValue> parsed = new ArrayList<>();

    for (int at = 0; at < wire.position(); at += direct.limit()) {
      int size = Math.min(random.nextInt(1, 4096), wire.position() - at);
      direct.clear().put(wire.array(), at, size).flip();
      while (parser.parse(direct) instanceof RespValue value) {
        parsed.add(value);
      }
    }

    assertThat(parsed).isEqualTo(frames);
  }
}
