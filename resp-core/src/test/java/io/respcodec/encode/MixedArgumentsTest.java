package io.respcodec.encode;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespBulkString;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class MixedArgumentsTest {
  private final RespWriter out = new RespWriter(RespVersion.RESP2);

  private String sent() {
    return RespWriterTest.drain(out, 100).replace("\r\n", "/");
  }

  @Test
  void collectionsAndArraysStandForTheirElements() {
    out.command("DEL", List.of("a", Set.of("b")), new String[] {"c"}, new byte[][] {{'d', 'e'}});
    assertThat(sent()).isEqualTo("*5/$3/DEL/$1/a/$1/b/$1/c/$2/de/");

    out.command("X", new int[] {1, 2}, new long[0], new double[] {0.5});
    assertThat(sent()).isEqualTo("*4/$1/X/$1/1/$1/2/$3/0.5/");
  }

  @Test
  void aFloatKeepsItsOwnDigitsAndAValueItsBytes() {
    out.command("X", 0.1f, Float.NEGATIVE_INFINITY, RespBulkString.of("v"));
    assertThat(sent()).isEqualTo("*4/$1/X/$3/0.1/$4/-inf/$1/v/");
  }

  @Test
  void aCommandIsMadeByTheSameRulesAndOwnsItsBytes() {
    byte[] bytes = {'b'};
    Command command = Command.of("X", List.of(bytes, 7), -8L, 0.1f, 2.0, RespBulkString.of("v"));
    bytes[0] = 0;

    assertThat(command).isEqualTo(Command.of("X", "b", "7", "-8", "0.1", "2", "v"));
    assertThatThrownBy(() -> Command.of("X", 'c')).hasMessageContaining("argument 1 but found");
    assertThatThrownBy(() -> Command.of(List.of())).hasMessage("a command needs a name");
  }

  @Test
  void aRefusedArgumentIsNamedByItsPlaceAndNothingIsWritten() {
    assertThatThrownBy(() -> out.command("DEL", List.of("a", 'c')))
        .hasMessageContaining("argument 2 but found a java.lang.Character");
    assertThatThrownBy(() -> out.command(List.of())).hasMessage("a command needs a name");
    assertThat(out.pendingBytes()).isZero();
  }
}
