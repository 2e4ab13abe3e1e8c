package io.respcodec.nio.aof;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class GroupCommitTest {
  private final GroupCommit group = new GroupCommit();

  private void arrive(int appends) {
    for (int i = 0; i < appends; i++) {
      group.arrived();
    }
  }

  private void syncWhileMoreArrive(int appends) {
    group.taken();
    arrive(appends);
    group.synced();
  }

  @Test
  void aLoneCallerNeverWaits() {
    for (int i = 0; i < 100; i++) {
      arrive(1);
      assertThat(group.expectsMore()).isFalse();
      syncWhileMoreArrive(0);
    }
  }

  @Test
  void aBatchWaitsExactlyUntilTheReleasedCallersAreBack() {
    arrive(30);
    syncWhileMoreArrive(20);

    arrive(29);
    assertThat(group.expectsMore()).isTrue();
    arrive(1);
    assertThat(group.expectsMore()).isFalse();
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void callersThatNeverComeBackDelayOnlyOneBatch() {
    arrive(30);
    syncWhileMoreArrive(1);

    group.gather();
    syncWhileMoreArrive(0);

    arrive(1);
    assertThat(group.expectsMore()).isFalse();
  }

  @Test
  void appendsThatArriveAtTheirOwnPaceAreSeldomDelayed() {
    int delayed = 0;
    for (int batch = 0; batch < 1000; batch++) {
      if (group.expectsMore()) {
        delayed++;
        arrive(30);
      }
      syncWhileMoreArrive(10);
    }

    assertThat(delayed).isBetween(1, 100);
  }
}
