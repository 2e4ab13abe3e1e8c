package io.respcodec.command;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Bytes;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WholeArgumentsTest {
  private static String bulk(int length) {
    return "$" + length + "\r\n" + "x".repeat(length) + "\r\n";
  }

  @ParameterizedTest
  @CsvSource({
    "1, 0, 0, true",
    "2, 3, 0, true",
    "3, 3, 10, true",
    "9, 9, 99, true",
    "10, 3, 1, false",
    "2, 10, 1, false",
    "2, 3, 100, false"
  })
  void theShortPathTakesWhatItPromises(int count, int name, int length, boolean taken) {
    ByteBuffer wire =
        Bytes.wire("?*" + count + "\r\n" + bulk(name) + bulk(length).repeat(count - 1));

    assertThat(WholeArguments.readShort(wire, 1, new Command()))
        .isEqualTo(taken ? wire.limit() : WholeArguments.NO_MATCH);
  }

  @Test
  void whateverByteIsChangedTheShortPathTakesOnlyWhatTheStateMachineTakes() {
    String whole = "*3\r\n" + bulk(3) + bulk(1) + bulk(12) + bulk(1).repeat(20);
    for (int at = 0; at < 40; at++) {
      for (char b = 0; b < 256; b++) {
        String changed = whole.substring(0, at) + b + whole.substring(at + 1);
        ByteBuffer wire = Bytes.wire(changed);
        var fast = new Command();
        int end = WholeArguments.readShort(wire, 0, fast);
        if (end != WholeArguments.NO_MATCH) {
          fast.locate(wire, 0);
          var parser = new CommandParser();
          for (int i = 0; i < end; i++) {
            assertThat(parser.parse(wire.slice(i, 1))).as(changed).isEqualTo(i == end - 1);
          }
          assertThat(fast).as(changed).isEqualTo(parser.command());
        }
      }
    }
  }
}
