package io.respcodec.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.respcodec.netty.MixedScript.Ending;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Seeded scripts on an embedded channel, where the seed also decides the order of all events. */
@ExtendWith(Leaks.class)
class MixedRepliesTest {
  @Test
  void nothingIsLostOutOfOrderOrLeaked() {
    for (int seed = 0; seed < Integer.getInteger("seeds", 300); seed++) {
      try {
        play(new Random(seed * 0x9E3779B97F4A7C15L));
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError("seed " + seed, e);
      }
    }
  }

  private static void play(Random random) {
    var script = new MixedScript(random, 1 + random.nextInt(60));
    var peer = new SlowPeer();
    var channel = new EmbeddedChannel(peer, script);
    String requests = script.requests();
    int fed = 0;
    boolean ended = false;
    for (int events = 0; channel.isOpen(); events++) {
      assertThat(events).as("events before the channel closes").isLessThan(100_000);
      switch (random.nextInt(8)) {
        case 0, 1 -> {
          if (fed < requests.length()) {
            int end = Math.min(requests.length(), fed + 1 + random.nextInt(120));
            Storage storage = List.of(Storage.values()).get(random.nextInt(4));
            channel.writeInbound(storage.of(requests.substring(fed, end)));
            fed = end;
          } else if (!ended && script.ending == Ending.HALF_CLOSE) {
            ended = true;
            channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
          } else if (script.ending == Ending.DISCONNECT && random.nextInt(4) == 0) {
            channel.unsafe().close(channel.voidPromise());
          }
        }
        case 2, 3, 4 -> script.finishOne(random);
        case 5 -> script.push(channel);
        case 6 -> {
          peer.stalled = random.nextBoolean();
          if (peer.flushWasHeldBack()) {
            channel.flushOutbound();
          }
        }
        default -> channel.runPendingTasks();
      }
    }
    do {
      channel.runPendingTasks();
    } while (script.finishOne(random));
    channel.checkException();
    assertThat(script.pushesAreSettled()).isTrue();
    script.judge(Storage.sent(channel), true);
  }
}
