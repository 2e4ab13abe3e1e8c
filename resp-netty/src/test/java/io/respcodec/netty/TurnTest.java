package io.respcodec.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.util.concurrent.ImmediateEventExecutor;
import org.junit.jupiter.api.Test;

class TurnTest {
  @Test
  void aTurnEndsAfter32SlowCommandsAndTheNextStartsAfresh() throws InterruptedException {
    var turn = new Turn(ImmediateEventExecutor.INSTANCE, true);
    for (int round = 0; round < 2; round++) {
      turn.begin();
      assertThat(runSlowCommands(turn)).isEqualTo(32);
    }
  }

  @Test
  void aTurnWithoutALimitDoesNotEnd() throws InterruptedException {
    assertThat(runSlowCommands(new Turn(ImmediateEventExecutor.INSTANCE, false))).isEqualTo(50);
  }

  /** Returns how many of 50 commands fit into the turn. */
  private static int runSlowCommands(Turn turn) throws InterruptedException {
    int commands = 0;
    for (; commands < 50 && !turn.isOver(); commands++) {
      turn.countCommand();
      Thread.sleep(1);
    }
    return commands;
  }
}
