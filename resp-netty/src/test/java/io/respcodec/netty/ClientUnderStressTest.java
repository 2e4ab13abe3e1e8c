package io.respcodec.netty;

import static io.respcodec.netty.ClientConnection.command;
import static io.respcodec.testing.Bytes.latin1;
import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultEventExecutor;
import io.respcodec.RespProtocolException;
import io.respcodec.command.Command;
import io.respcodec.decode.RespReader;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Eight threads share one connection to a real server. A seed decides what each sends, and how and
 * when the connection ends. Each command has a reply that no other command can have.
 */
@Tag("sockets")
@Timeout(120)
@ExtendWith(Leaks.class)
@SuppressWarnings("deprecation") // Netty 4.1 has only these ways to make threads and to use them.
class ClientUnderStressTest {
  private static final int THREADS = 8;
  private static final int STEPS = 400;

  private enum Ending {
    NONE,
    CLOSED_HERE,
    KILLED_BY_SERVER,
    HANDLER_REMOVED
  }

  private record Expectation(CompletableFuture<String> reply, String text) {}

  private static RedisServer redis;
  private static EventLoopGroup loops;
  private static DefaultEventExecutor separate;
  private static ExecutorService threads;

  private final Queue<Expectation> expectations = new ConcurrentLinkedQueue<>();
  private final Queue<String> messages = new ConcurrentLinkedQueue<>();
  private final AtomicInteger published = new AtomicInteger();
  private final RespClientHandler client =
      new RespClientHandler(push -> messages.add(ClientConnection.text(push)));

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    redis = RedisServer.start(directory);
    loops = new NioEventLoopGroup(2);
    separate = new DefaultEventExecutor();
    threads = Executors.newFixedThreadPool(THREADS);
  }

  @AfterAll
  static void stop() throws IOException {
    if (redis != null) {
      threads.shutdownNow();
      loops.shutdownGracefully(0, 5, SECONDS).syncUninterruptibly();
      separate.shutdownGracefully(0, 5, SECONDS).syncUninterruptibly();
      redis.close();
    }
  }

  static int[] seeds() {
    return IntStream.range(0, Integer.getInteger("client.seeds", 8)).toArray();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyFutureEndsWithItsOwnReplyOrWithTheEndOfTheConnection(int seed) throws Exception {
    Ending ending = Ending.values()[seed % 4];
    String name = "seed" + seed;
    expect(client.send(command("HELLO 3 SETNAME " + name), reply -> "" + reply.peek()), "MAP");
    expect(
        client.send(command("SUBSCRIBE " + name), ClientUnderStressTest::text),
        "[subscribe " + name + " 1]");
    CompletableFuture<String> id = client.send(command("CLIENT ID"), ClientUnderStressTest::text);
    Channel channel = connect(redis.port(), seed / 4 % 2 == 1);
    try (var admin = new ClientConnection(loops, redis.port())) {
      Runnable end =
          () -> {
            switch (ending) {
              case NONE -> {}
              case CLOSED_HERE -> channel.close().syncUninterruptibly();
              case KILLED_BY_SERVER -> admin.run("CLIENT KILL ID " + id.join());
              case HANDLER_REMOVED -> channel.pipeline().remove(client);
            }
          };
      List<Callable<Void>> work = new ArrayList<>();
      for (int thread = 0; thread < THREADS; thread++) {
        var random = new Random(31L * seed + thread);
        String prefix = name + ":" + thread + ":";
        Runnable interruption = thread == 0 ? end : () -> {};
        work.add(() -> send(random, name, prefix, interruption));
      }
      for (Future<Void> done : threads.invokeAll(work)) {
        done.get();
      }
    }

    int answered = 0;
    for (Expectation each : expectations) {
      Throwable failure = each.reply.handle((text, cause) -> cause).get(60, SECONDS);
      failure = failure instanceof CompletionException ? failure.getCause() : failure;
      if (failure == null) {
        assertThat(each.reply.join()).isEqualTo(each.text);
        answered++;
      } else if (!(failure instanceof CancellationException
          || failure instanceof TimeoutException)) {
        assertThat(ending).as("%s", failure).isNotEqualTo(Ending.NONE);
        assertThat(failure)
            .isInstanceOfAny(
                IOException.class, RespProtocolException.class, IllegalStateException.class)
            .isSameAs(client.send(command("PING")).handle((value, cause) -> cause).join());
      }
    }
    assertThat(answered).isPositive();
    assertThat(messages)
        .doesNotHaveDuplicates()
        .allMatch(text -> text.startsWith("[message " + name));
    if (ending == Ending.NONE) {
      client.send(command("PING")).join();
      assertThat(messages).hasSize(published.get());
    }
    channel.close().syncUninterruptibly();
    Sockets.await(() -> client.pendingCommands() == 0);
    assertThat(client.pendingBytes()).isZero();
  }

  private Void send(Random random, String channel, String prefix, Runnable interruption) {
    int interruptAt = STEPS / 4 + random.nextInt(STEPS / 2);
    int increments = 0;
    for (int step = 0; step < STEPS; step++) {
      String token = prefix + step;
      switch (random.nextInt(12)) {
        case 0 -> echo(token).cancel(false);
        case 1 -> expect(echo(token).orTimeout(random.nextInt(500), MICROSECONDS), token);
        case 2 -> expect(echo("first").thenCompose(first -> echo(token)), token);
        case 3 -> {
          published.incrementAndGet();
          expect(
              client.send(Command.of("PUBLISH", channel, token), ClientUnderStressTest::text), "1");
        }
        case 4, 5 -> {
          String verb = List.of("subscribe", "psubscribe", "ssubscribe").get(random.nextInt(3));
          for (String each : List.of(verb, verb.replace("subscribe", "unsubscribe"))) {
            expect(
                client.send(
                    Command.of(each, token + "a", token + "b"),
                    reply -> {
                      reply.nextCount();
                      return reply.nextString() + reply.nextString();
                    }),
                each + token + "b");
          }
        }
        case 6 -> {
          // The counter shows whether this thread's commands kept their order.
          var count = client.send(Command.of("INCR", prefix), ClientUnderStressTest::text);
          expect(count, Integer.toString(++increments));
        }
        case 7 -> expect(client.send(command("NOSUCH")).thenApply(ClientConnection::text), "-ERR");
        case 8 -> {
          String large = token + "x".repeat(random.nextInt(step % 50 == 0 ? 400_000 : 2000));
          expect(echo(large), large);
        }
        default -> expect(echo(token), token);
      }
      if (step % 40 == 39) {
        echo("wait").handle((text, cause) -> text).join();
      }
      if (step == interruptAt) {
        interruption.run();
      }
    }
    return null;
  }

  private CompletableFuture<String> echo(String text) {
    return client.send(Command.of("ECHO", text), RespReader::nextString);
  }

  private void expect(CompletableFuture<String> reply, String text) {
    expectations.add(new Expectation(reply, text));
  }

  private static String text(RespReader reply) throws IOException {
    return ClientConnection.text(reply.nextValue());
  }

  private Channel connect(int port, boolean onSeparateExecutor) {
    return new Bootstrap()
        .group(loops)
        .channel(NioSocketChannel.class)
        .handler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel channel) {
                channel.pipeline().addLast(onSeparateExecutor ? separate : null, client);
              }
            })
        .connect(InetAddress.getLoopbackAddress(), port)
        .channel();
  }

  @Test
  void aConnectionThatIsRefusedFailsTheCommandsThatWaitedForIt() throws IOException {
    try (var notListening = new Socket()) {
      notListening.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      CompletableFuture<String> early = echo("early");
      connect(notListening.getLocalPort(), false);
      assertThatThrownBy(early::join).hasCauseInstanceOf(ConnectException.class);
    }
  }

  @Test
  void aServersLastErrorIsTheCauseEvenIfAWriteFailsBeforeItIsRead() throws Exception {
    try (var listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Channel channel = connect(listener.getLocalPort(), false);
      CompletableFuture<String> first = echo("first");
      Socket accepted = listener.accept();
      assertThat(accepted.getInputStream().read()).isEqualTo('*');
      // The event loop runs the flush that this task asks for before it looks for input again.
      channel
          .eventLoop()
          .submit(
              () -> {
                try (accepted) {
                  accepted
                      .getOutputStream()
                      .write(latin1("-ERR max number of clients reached\r\n"));
                  accepted.setSoLinger(true, 0);
                }
                return echo("second").isDone();
              })
          .get();
      assertThatThrownBy(first::join).cause().hasMessage("ERR max number of clients reached");
      channel.closeFuture().sync();
    }
  }
}
