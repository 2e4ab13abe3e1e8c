package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.decode.SyncPayloadParser.Event;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class RespInputTest {
  private static final String GET = "*2\r\n$3\r\nGET\r\n$1\r\nk\r\n";
  private static final RespValue GET_VALUE =
      RespArray.of(RespBulkString.of("GET"), RespBulkString.of("k"));

  @Test
  void nothingYetAFrameAndACleanEndAreToldApartAtEveryCut() throws IOException {
    for (int cut = 1; cut < GET.length(); cut++) {
      String[] reads = {GET.substring(0, cut), "", GET.substring(cut)};
      RespInput values = RespInput.of(new Script(reads));
      assertThat(values.readValue()).isEqualTo(ReadStatus.NOTHING_YET);
      assertThat(values.readValue()).isEqualTo(ReadStatus.READY);
      assertThat(values.value()).isEqualTo(GET_VALUE);
      assertThat(values.readValue()).isEqualTo(ReadStatus.END);
      assertThatThrownBy(values::value).hasMessage("there is no value until a read finds one");

      RespInput commands = RespInput.of(new Script(reads));
      assertThat(commands.readCommand()).isEqualTo(ReadStatus.NOTHING_YET);
      assertThat(commands.readCommand()).isEqualTo(ReadStatus.READY);
      assertThat(commands.command()).isEqualTo(Command.of("GET", "k"));
      assertThat(commands.readCommand()).isEqualTo(ReadStatus.END);
      assertThat(commands.readCommand()).isEqualTo(ReadStatus.END);
    }
  }

  @Test
  void anEndInsideAFrameIsTruncation() {
    String atThree = "found the end of the input at offset 3";
    assertThatThrownBy(() -> streamOf("$5\r").readValue())
        .isInstanceOf(RespProtocolException.class)
        .hasMessageEndingWith(atThree);
    assertThatThrownBy(() -> streamOf("GET").readCommand()).hasMessageEndingWith(atThree);
    assertThatThrownBy(() -> streamOf("$5\r").readSync(new SyncPayloadParser()))
        .hasMessageEndingWith(atThree);
  }

  @Test
  void aCallerThatIsOwedAValueIsToldWhyThereIsNone() throws IOException {
    RespInput input = RespInput.of(new Script(":1\r\n", ""));
    assertThat(input.nextValue()).isEqualTo(RespInteger.of(1));
    assertThatThrownBy(input::nextValue).hasMessage("the channel is non-blocking; use readValue()");
    assertThatThrownBy(input::nextValue).isInstanceOf(EOFException.class);
  }

  @Test
  void bufferedReadsLeaveTheSourceAlone() throws IOException {
    RespInput input = RespInput.of(new Script(GET + GET + GET, GET));
    assertThat(input.readBufferedCommand()).isFalse();
    assertThat(input.readCommand()).isEqualTo(ReadStatus.READY);
    assertThat(input.readBufferedCommand()).isTrue();
    assertThat(input.readBufferedValue()).isTrue();
    assertThat(input.readBufferedValue()).isFalse();
    assertThat(input.nextValue()).isEqualTo(GET_VALUE);
  }

  @Test
  void aReplicaGoesFromValuesToTheSnapshotToCommandsAndLosesNoByte() throws IOException {
    RespInput input =
        RespInput.of(new Script("+OK\r\n\n+FULLRESYNC id 100\r\n$3", "", "\r\nRDB" + GET));
    var sync = new SyncPayloadParser();
    assertThat(input.nextValue()).isEqualTo(RespSimpleString.OK);
    assertThat(input.readSync(sync)).isEqualTo(Event.STATUS);
    assertThat(input.readSync(sync)).isEqualTo(Event.INCOMPLETE);
    assertThat(input.readSync(sync)).isEqualTo(Event.PAYLOAD);
    assertThat(latin1(sync.piece())).isEqualTo("RDB");
    assertThat(input.readSync(sync)).isEqualTo(Event.END);
    assertThat(input.readCommand()).isEqualTo(ReadStatus.READY);
    assertThat(input.commandParser().offset()).isEqualTo(GET.length());
  }

  @Test
  void limitsAreSetOnTheParsers() {
    RespLimits limits = RespLimits.builder().maxElements(1).build();
    RespInput values = streamOf(GET);
    values.valueParser().limits(limits);
    assertThatThrownBy(values::readValue).hasMessageContaining("maxElements");
    RespInput commands = streamOf(GET);
    commands.commandParser().limits(limits);
    assertThatThrownBy(commands::readCommand).hasMessageContaining("maxElements");
  }

  @Test
  void aReadResumesAfterATimeoutAtEveryCut() throws IOException {
    try (Link link = Link.tcp()) {
      Socket socket = link.near().socket();
      RespInput input = RespInput.of(socket.getInputStream());
      for (int cut = 0; cut < GET.length(); cut++) {
        link.far().write(wire(GET.substring(0, cut)));
        socket.setSoTimeout(1);
        assertThatThrownBy(input::nextValue).isInstanceOf(SocketTimeoutException.class);
        link.far().write(wire(GET.substring(cut)));
        socket.setSoTimeout(0);
        assertThat(input.nextValue()).isEqualTo(GET_VALUE);
      }
    }
  }

  @Test
  void aPeerThatNeverPausesGetsATurnOfOneMebibyteUnlessTheChannelBlocks() throws IOException {
    var flood = new Script("\n".repeat(3 << 20));
    RespInput input = RespInput.of(flood);
    flood.configureBlocking(false);
    assertThat(input.readCommand()).isEqualTo(ReadStatus.NOTHING_YET);
    assertThat(input.commandParser().offset()).isBetween(1000L << 10, 1L << 20);
    flood.configureBlocking(true);
    assertThat(input.readCommand()).isEqualTo(ReadStatus.END);
  }

  @Test
  void anotherWayOfReadingCannotTakeOverInsideAFrameOrAfterBadInput() throws IOException {
    RespInput half = RespInput.of(new Script("$10\r\n", "", "FLUSHALL\r\n\r\n"));
    assertThat(half.readValue()).isEqualTo(ReadStatus.NOTHING_YET);
    assertThatThrownBy(half::readCommand).hasMessageContaining("only between frames");
    RespInput bad = streamOf(":1\r\n$xFLUSHALL\r\n");
    assertThat(bad.readValue()).isEqualTo(ReadStatus.READY);
    assertThatThrownBy(bad::readValue).isInstanceOf(RespProtocolException.class);
    assertThatThrownBy(bad::value).isInstanceOf(IllegalStateException.class);
    assertThatThrownBy(bad::readCommand).isInstanceOf(RespProtocolException.class);
  }

  @Test
  void aSourceThatMayHaveLostBytesIsNotReadAgain() {
    var lossy =
        new ByteArrayInputStream(latin1(":1\r\n:2\r\n")) {
          @Override
          public synchronized int read(byte[] target, int offset, int length) {
            int count = super.read(target, offset, 4);
            if (pos == 4) {
              throw new OutOfMemoryError("while decrypting");
            }
            return count;
          }
        };
    RespInput input = RespInput.of(lossy);
    assertThatThrownBy(input::nextValue).isInstanceOf(OutOfMemoryError.class);
    assertThatThrownBy(input::nextValue).hasCauseInstanceOf(OutOfMemoryError.class);
  }

  private static RespInput streamOf(String bytes) {
    return RespInput.of(new ByteArrayInputStream(latin1(bytes)));
  }
}
