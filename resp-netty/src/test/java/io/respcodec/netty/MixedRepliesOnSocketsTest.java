package io.respcodec.netty;

import static io.respcodec.netty.Sockets.await;
import static io.respcodec.testing.Bytes.latin1;

import io.netty.channel.ChannelOption;
import io.respcodec.netty.MixedScript.Ending;
import io.respcodec.netty.Sockets.Client;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** Seeded scripts over sockets, with stages and pushes that come from another thread. */
class MixedRepliesOnSocketsTest extends OnEveryTransport {
  @Test
  void nothingIsLostOutOfOrderOrLeaked() throws Exception {
    for (int seed = 0; seed < Integer.getInteger("seeds", 15); seed++) {
      try {
        play(new Random(seed * 0x9E3779B97F4A7C15L));
      } catch (AssertionError | Exception e) {
        throw new AssertionError("seed " + seed, e);
      }
    }
  }

  private void play(Random random) throws Exception {
    var script = new MixedScript(random, 1 + random.nextInt(150));
    boolean halfClosure = script.ending == Ending.HALF_CLOSE || random.nextBoolean();
    if (script.ending == Ending.HALF_CLOSE && !setup.transport.canWaitAfterHalfClosure()) {
      return;
    }
    var backEndRandom = new Random(random.nextLong());
    var received = new ByteArrayOutputStream();
    FutureTask<Void> backEnd;
    try (Client client = sockets.connect(script)) {
      client.channel().config().setOption(ChannelOption.SO_SNDBUF, 32 << 10);
      client.channel().config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, halfClosure);
      backEnd = new FutureTask<>(() -> completeAndPush(script, client, backEndRandom), null);
      new Thread(backEnd).start();
      client.send(script.requests());
      if (script.ending == Ending.HALF_CLOSE) {
        client.socket().shutdownOutput();
      }
      int reads = script.ending == Ending.DISCONNECT ? random.nextInt(5) : Integer.MAX_VALUE;
      readSlowly(client, reads, received, random);
    }
    backEnd.get();
    await(script::pushesAreSettled);
    script.judge(latin1(received.toByteArray()), script.ending != Ending.DISCONNECT);
  }

  private static void completeAndPush(MixedScript script, Client client, Random random) {
    while (!script.handledWhenInactive.isDone()) {
      boolean busy = script.finishOne(random);
      if (random.nextInt(10) == 0) {
        script.push(client.channel());
      }
      if (!busy || random.nextInt(20) == 0) {
        LockSupport.parkNanos(100_000);
      }
    }
  }

  private static void readSlowly(Client client, int reads, ByteArrayOutputStream to, Random random)
      throws IOException {
    var buffer = new byte[64 << 10];
    for (int i = 0; i < reads; i++) {
      int count = client.socket().getInputStream().read(buffer);
      if (count < 0) {
        return;
      }
      to.write(buffer, 0, count);
      if (random.nextInt(8) == 0) {
        LockSupport.parkNanos(2_000_000);
      }
    }
  }
}
