package io.respcodec.command;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Bytes;
import java.nio.ByteBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WholeArgumentsTest {
  private static String bulk(int length) {
    return "$" + length + "\r\n" + "x".repeat(length) + "\r\n";
  }

  @ParameterizedTest
  @CsvSource({
    "1, 0, 0, true",
    "2, 3, 0, true",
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

  @ParameterizedTest
  @ValueSource(strings = {"*0\r\n$1\r\nx\r\n", "*1\r\n$:\r\n0123456789\r\n", "*:\r\n$1\r\nx\r\n"})
  void itTakesNoCountOfZeroAndNoNeighbourOfADigit(String start) {
    ByteBuffer wire = Bytes.wire(start + bulk(1).repeat(20));

    assertThat(WholeArguments.readShort(wire, 0, new Command())).isEqualTo(WholeArguments.NO_MATCH);
  }
}
