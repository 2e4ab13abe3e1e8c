package io.respcodec.command;

import static io.respcodec.command.Requests.multibulk;
import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespProtocolException;
import io.respcodec.testing.Allocation;
import io.respcodec.testing.Buffers;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class OwnedCommandsTest {
  private final CommandParser parser = new CommandParser();

  @ParameterizedTest
  @EnumSource
  void theyOutliveTheInputHoweverItIsSplit(Buffers kind) {
    String large = "0123456789".repeat(7000);
    String stream =
        multibulk("SET", "", large, "EX") + "*0\r\nGET \"a b\"\r\n" + multibulk("ECHO", "hello");
    for (int size : new int[] {1, 2, 3, 7, 1000, 40_000, stream.length()}) {
      List<Command> commands = new ArrayList<>();
      for (int at = 0; at < stream.length(); at += size) {
        ByteBuffer read =
            kind.of(latin1(stream.substring(at, Math.min(at + size, stream.length()))));
        for (Command command; (command = parser.parseOwned(read)) != null; ) {
          commands.add(command);
        }
      }
      assertThat(commands)
          .containsExactly(
              Command.of("SET", "", large, "EX"),
              Command.of("GET", "a b"),
              Command.of("ECHO", "hello"));
    }
  }

  @Test
  void everyAccessorWorksAndAValueSharesItsArray() {
    Command command = parser.parseOwned(wire(multibulk("ZincrBy", "foo", "-12", "2.5")));

    assertThat(command.value(1).unwrap()).isSameAs(command.value(1).unwrap());
    assertThat(command.bytes(1)).isNotSameAs(command.value(1).unwrap()).isEqualTo(latin1("foo"));
    assertThat(command.is(0, "zincrby")).isTrue();
    assertThat(command.asLong(2) + command.asDouble(3)).isEqualTo(-9.5);
    assertThat(HashSlot.of(command, 1)).isEqualTo(12182);
    assertThat(latin1(command.buffer().slice(command.start(2), 3))).isEqualTo("-12");
    assertThat(command.copy()).isEqualTo(command).hasSameHashCodeAs(command);
    assertThat(CommandTable.<String>builder().add("zincrby", 4, "z").build().lookup(command))
        .isEqualTo("z");
    assertThatThrownBy(() -> command.value(4)).isInstanceOf(IndexOutOfBoundsException.class);
    assertThatThrownBy(parser::command).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void truncationAndErrorsAreThoseOfParse() {
    Command command = parser.truncateArguments(2).parseOwned(wire(multibulk("GET")));

    assertThat(command.string(0)).isEqualTo("GE");
    assertThat(command.wireLength(0)).isEqualTo(3);
    assertThatThrownBy(() -> parser.parseOwned(wire("*x")))
        .isInstanceOf(RespProtocolException.class);
    assertThatThrownBy(() -> parser.parseOwned(wire("a\n")))
        .isInstanceOf(RespProtocolException.class);
  }

  @Test
  void anArgumentInOneReadIsCopiedOnce() {
    ByteBuffer request = wire(multibulk("SET", "k", "v".repeat(1_000_000)));
    long allocated =
        Allocation.bytesAllocatedOnceWarm(
            () -> parser.parseOwned(request.clear()).value(2).unwrap());

    assertThat(allocated).isBetween(1_000_000L, 1_001_000L);
  }
}
