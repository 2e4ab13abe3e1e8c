package io.respcodec.nio.aof;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.command.Command;
import org.junit.jupiter.api.Test;

class CommandKeysTest {
  @Test
  void aKnownCommandHasItsKeysAndSlot() {
    Command command = Command.of("mset", "{foo}a", "1", "{foo}b", "2");

    assertThat(CommandKeys.isKnown(command)).isTrue();
    assertThat(CommandKeys.indexes(command)).containsExactly(1, 3);
    assertThat(CommandKeys.slot(command)).hasValue(12182);
  }

  @Test
  void anUnknownCommandHasNeither() {
    Command command = Command.of("MODULE.CMD", "k");

    assertThat(CommandKeys.isKnown(command)).isFalse();
    assertThat(CommandKeys.indexes(command)).isEmpty();
    assertThat(CommandKeys.slot(command)).isEmpty();
  }
}
