package io.respcodec.bench;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.api.async.RedisAsyncCommands;
import io.lettuce.core.metrics.CommandLatencyRecorder;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.respcodec.RespVersion;
import io.respcodec.bench.LoadCase.Contender;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.netty.RespClientHandler;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Compares {@link RespClientHandler} with Lettuce's asynchronous API. Four threads share one RESP3
 * connection to a real server. Each keeps 64 {@code GET}s of 200 bytes in flight: it waits for its
 * oldest, checks the text, and sends another. All the CPU time of this process counts.
 *
 * <p>By default Lettuce flushes each command by itself, and the handler does not. The second case
 * takes that difference away with Netty's {@link FlushConsolidationHandler}. Lettuce's own manual
 * flushing is not meant for a connection that threads share.
 */
final class ClientLoad implements Contender {
  static final List<LoadCase> CASES =
      List.of(
          new LoadCase(
              "client/get",
              "`RespClientHandler`, 4 threads with 64 `GET`s each",
              "Lettuce",
              ClientLoad::handler,
              resources -> lettuce(resources, false)),
          new LoadCase(
              "client/get-shared-flushes",
              "The same, with Lettuce tuned to share flushes",
              "Lettuce with `FlushConsolidationHandler`",
              ClientLoad::handler,
              resources -> lettuce(resources, true)));

  private static final int THREADS = 4;
  private static final int IN_FLIGHT = 64;
  private static final int MAX_WARM_UP_SECONDS = 120;
  private static final List<String> KEYS =
      IntStream.range(0, 1000).mapToObj(i -> "key:" + i).toList();
  private static final List<String> VALUES =
      KEYS.stream().map(key -> key + "x".repeat(200 - key.length())).toList();

  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS);
  private final Function<String, Future<String>> get;

  private ClientLoad(
      Resources resources,
      BiFunction<String, String, Future<?>> set,
      Function<String, Future<String>> get)
      throws ExecutionException, InterruptedException {
    resources.<AutoCloseable>add(threads::shutdownNow);
    this.get = get;
    for (int i = 0; i < KEYS.size(); i++) {
      set.apply(KEYS.get(i), VALUES.get(i)).get();
    }
    runUntilCompiled();
  }

  /**
   * The compiler's CPU time counts too, and Lettuce has far more code to compile. So a fixed time
   * to warm up is not enough. This runs until the compiler has been almost idle for two seconds.
   */
  private void runUntilCompiled() throws ExecutionException, InterruptedException {
    CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
    for (int seconds = 0, idle = 0; idle < 2; seconds++) {
      if (seconds == MAX_WARM_UP_SECONDS) {
        throw new IllegalStateException("the compiler is still busy; run on an idle machine");
      }
      long millisBefore = compiler.getTotalCompilationTime();
      long start = System.nanoTime();
      while (System.nanoTime() - start < SECONDS.toNanos(1)) {
        run(20_000);
      }
      idle = compiler.getTotalCompilationTime() - millisBefore < 30 ? idle + 1 : 0;
    }
  }

  private static Contender handler(Resources resources) throws Exception {
    int port = ServerProcess.redis(resources).port();
    EventLoopGroup group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    resources.<AutoCloseable>add(() -> group.shutdownGracefully(0, 5, SECONDS).sync());
    var client = new RespClientHandler(push -> {});
    new Bootstrap()
        .group(group)
        .channel(NioSocketChannel.class)
        .handler(client)
        .connect(InetAddress.getLoopbackAddress(), port)
        .sync();
    client.send(Hello.request(RespVersion.RESP3)).get();
    return new ClientLoad(
        resources,
        (key, value) -> client.send(Command.of("SET", key, value)),
        key -> client.send(Command.of("GET", key), reply -> requireNonNull(reply.nextString())));
  }

  private static Contender lettuce(Resources resources, boolean sharesFlushes) throws Exception {
    int port = ServerProcess.redis(resources).port();
    NettyCustomizer flushing =
        new NettyCustomizer() {
          @Override
          public void afterChannelInitialized(Channel channel) {
            if (sharesFlushes) {
              channel.pipeline().addFirst(new FlushConsolidationHandler(THREADS * IN_FLIGHT, true));
            }
          }
        };
    // Lettuce would record each command's latency, only because another peer brings HdrHistogram.
    ClientResources shared =
        ClientResources.builder()
            .commandLatencyRecorder(CommandLatencyRecorder.disabled())
            .nettyCustomizer(flushing)
            .build();
    resources.<AutoCloseable>add(() -> shared.shutdown(0, 5, SECONDS).sync());
    RedisClient client =
        resources.add(RedisClient.create(shared, RedisURI.create("127.0.0.1", port)));
    // By default Lettuce starts a timer for each command, which our side does not do.
    client.setOptions(ClientOptions.builder().timeoutOptions(TimeoutOptions.create()).build());
    RedisAsyncCommands<String, String> commands = client.connect().async();
    return new ClientLoad(resources, commands::set, commands::get);
  }

  @Override
  public long run(int requests) throws ExecutionException, InterruptedException {
    int each = requests / THREADS;
    List<Callable<Void>> work = new ArrayList<>();
    for (int thread = 0; thread < THREADS; thread++) {
      int firstKey = thread * KEYS.size() / THREADS;
      work.add(() -> keepInFlight(firstKey, each));
    }
    for (Future<Void> done : threads.invokeAll(work)) {
      done.get();
    }
    return (long) each * THREADS;
  }

  private Void keepInFlight(int firstKey, int requests)
      throws ExecutionException, InterruptedException {
    var inFlight = new ArrayDeque<Future<String>>(IN_FLIGHT);
    for (int sent = 0, received = 0; received < requests; received++) {
      while (sent < requests && inFlight.size() < IN_FLIGHT) {
        inFlight.add(get.apply(KEYS.get((firstKey + sent++) % KEYS.size())));
      }
      if (!VALUES.get((firstKey + received) % KEYS.size()).equals(inFlight.remove().get())) {
        throw new IllegalStateException("reply " + received + " is not the value of its key");
      }
    }
    return null;
  }

  @Override
  public ProcessHandle process() {
    return ProcessHandle.current();
  }
}
