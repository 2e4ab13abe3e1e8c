package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.encode.RespWriter;
import io.respcodec.testing.Allocation;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class ForwardingTest {
  private final ByteArrayOutputStream sent = new ByteArrayOutputStream();
  private final RespOutput output = RespOutput.of(sent);

  @Test
  void everyByteIsKeptAndPushesAreToldFromRepliesAtEveryCut() throws IOException {
    String replies =
        "*-1/>2/+a/:007/|1/>1/:1/*0/,1.50/|0/|1/+k/+v/>1/_/*1/>0/*?/$?/;1/>/;0/./"
            .replace("/", "\r\n");
    for (int cut = 1; cut < replies.length(); cut++) {
      sent.reset();
      var input = RespInput.of(new Script(replies.substring(0, cut), "", replies.substring(cut)));
      List<Boolean> pushes = new ArrayList<>();
      for (ReadStatus status; (status = input.forwardValue(output)) != ReadStatus.END; ) {
        if (status == ReadStatus.READY) {
          pushes.add(input.forwardedPush());
        } else {
          assertThat(sent.size()).isEqualTo(cut);
        }
      }
      assertThat(pushes).containsExactly(false, true, false, true, false, false);
      assertThat(sent.toString(ISO_8859_1)).isEqualTo(replies);
    }
  }

  @Test
  void bufferedValuesGoTogetherUpToAPush() throws IOException {
    String replies = ":1/:2/|1/+k/+v/>1/_/:3/:4/>1/".replace("/", "\r\n");
    var input = RespInput.of(new Script(replies, "_\r\n"));
    forward(input, output);

    assertThat(input.forwardBufferedValues(output.writer())).isEqualTo(2);
    assertThat(input.forwardedPush()).isTrue();
    assertThat(input.forwardBufferedValues(output.writer())).isEqualTo(2);
    assertThat(input.forwardedPush()).isFalse();
    assertThat(input.forwardBufferedValues(output.writer())).isZero();
    forward(input, output);
    assertThat(input.forwardedPush()).isTrue();
    output.flush();
    assertThat(sent.toString(ISO_8859_1)).isEqualTo(replies + "_\r\n");
  }

  @Test
  void bufferedValuesBeforeBadInputAreSentAndCounted() throws IOException {
    RespInput input = RespInput.of(stream(":1\r\n:2\r\n:3\r\n*2\r\n:4\r\n?"));
    forward(input, output);

    assertThat(input.forwardBufferedValues(output.writer())).isEqualTo(2);
    assertThatThrownBy(() -> input.forwardBufferedValues(output.writer()))
        .isInstanceOf(RespProtocolException.class);
    output.flush();
    assertThat(sent.toString(ISO_8859_1)).isEqualTo(":1\r\n:2\r\n:3\r\n");
  }

  @Test
  void aReplyOf200MegabytesIsNeverHeld() {
    List<InputStream> parts = new ArrayList<>(List.of(stream("$200000000\r\n")));
    byte[] megabyte = new byte[1_000_000];
    for (int i = 0; i < 200; i++) {
      parts.add(new ByteArrayInputStream(megabyte));
    }
    parts.add(stream("\r\n"));
    RespInput input = RespInput.of(new SequenceInputStream(Collections.enumeration(parts)));
    RespOutput nowhere = RespOutput.of(OutputStream.nullOutputStream());
    assertThat(Allocation.bytesAllocatedBy(() -> forward(input, nowhere))).isLessThan(4 << 20);
    assertThat(input.tokenizer().offset()).isEqualTo(200_000_014);
  }

  @Test
  void aScriptsDeepReplyPassesOnceTheLimitAllows() throws IOException {
    String deep = "*1\r\n".repeat(8000) + ":1\r\n";
    assertThatThrownBy(() -> RespInput.of(stream(deep)).forwardValue(output))
        .hasMessageContaining("maxDepth");
    RespInput input = RespInput.of(stream(deep));
    input.tokenizer().limits(RespLimits.builder().maxDepth(8000).build());
    forward(input, output);
    output.flush();
    assertThat(sent.toString(ISO_8859_1)).isEqualTo(deep);
  }

  @Test
  void badOrTruncatedInputThrowsFromThenOn() throws IOException {
    for (String bad : List.of(":1\r\n*2\r\n?", ":1\r\n$5\r\nab")) {
      RespInput input = RespInput.of(stream(bad));
      forward(input, output);
      for (int call = 0; call < 2; call++) {
        assertThatThrownBy(() -> input.forwardValue(output))
            .isInstanceOf(RespProtocolException.class);
      }
    }
  }

  @Test
  void aWriterThatRefusesTheBytesStopsTheInput() throws IOException {
    RespInput input = RespInput.of(stream(":1\r\n:2\r\n:3\r\n"));
    assertThat(input.nextValue()).isEqualTo(RespInteger.of(1));
    RespWriter inString = new RespWriter(RespVersion.RESP2).beginString();
    assertThatThrownBy(() -> input.forwardBufferedValue(inString)).hasMessageContaining("chunks");
    assertThatThrownBy(input::nextValue).hasMessageContaining("lost its place");
  }

  @Test
  void nothingMoreIsReadWhileTheOutputIsFull() throws IOException {
    try (Link from = Link.tcp();
        Link to = Link.tcp()) {
      to.near().configureBlocking(false);
      RespOutput full = RespOutput.of(to.near());
      while (full.flush()) {
        full.writer().bulk(new byte[16 << 20]);
      }
      from.far().write(wire(":1\r\n"));
      RespInput input = RespInput.of(from.near());
      assertThat(input.forwardValue(full)).isEqualTo(ReadStatus.NOTHING_YET);
      assertThat(input.nextValue()).isEqualTo(RespInteger.of(1));
    }
  }

  private static void forward(RespInput input, RespOutput output) {
    try {
      assertThat(input.forwardValue(output) == ReadStatus.READY).isTrue();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static InputStream stream(String bytes) {
    return new ByteArrayInputStream(latin1(bytes));
  }
}
