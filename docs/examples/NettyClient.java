import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.respcodec.ErrorReplyException;
import io.respcodec.RespPush;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.decode.ReplyMapper;
import io.respcodec.decode.RespReader;
import io.respcodec.netty.RespClientHandler;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/**
 * An asynchronous client on Netty 4.1 or 4.2: typed results, a timeout, pub/sub and a cache that
 * the server invalidates. See docs/clients.md.
 *
 * <p>Usage: {@code NettyClient PORT}
 *
 * <p>The example takes these shortcuts. It connects on loopback without TLS or a password, it does
 * not reconnect, and its cache has no size limit.
 */
public final class NettyClient {
  private record Page(String cursor, List<String> members) {}

  private static final ReplyMapper<Page> PAGE =
      reply -> {
        reply.nextCount();
        return new Page(reply.nextString(), reply.nextStringList());
      };

  private final EventLoopGroup group;
  private final int port;

  private NettyClient(EventLoopGroup group, int port) {
    this.group = group;
    this.port = port;
  }

  @SuppressWarnings("deprecation") // NioEventLoopGroup is the one that both 4.1 and 4.2 have.
  public static void main(String[] args) {
    if (args.length != 1 || !args[0].matches("\\d{1,5}")) {
      System.err.println("usage: NettyClient PORT");
      System.exit(2);
    }
    EventLoopGroup group = new NioEventLoopGroup(1);
    try {
      var example = new NettyClient(group, Integer.parseInt(args[0]));
      example.readTypedResults();
      example.timeOut();
      example.subscribe();
      example.cache();
    } catch (RuntimeException e) {
      Throwable cause = e instanceof CompletionException ? e.getCause() : e;
      System.err.println("cannot talk to port " + args[0] + ": " + cause);
      System.exit(1);
    } finally {
      // This closes the connections too.
      group.shutdownGracefully(0, 5, SECONDS).syncUninterruptibly();
    }
  }

  /** Starts to connect. Commands may be sent at once, and fail with the cause if this fails. */
  private RespClientHandler connect(Consumer<RespPush> pushes, Runnable closed) {
    var client = new RespClientHandler(pushes);
    new Bootstrap()
        .group(group)
        .channel(NioSocketChannel.class)
        .handler(client)
        .connect(InetAddress.getLoopbackAddress(), port)
        .channel()
        .closeFuture()
        .addListener(done -> closed.run());
    return client;
  }

  private RespClientHandler connect() {
    return connect(push -> {}, () -> {});
  }

  /** Never call this on the event loop, which is where callbacks and listeners run. */
  private static <T> T await(CompletableFuture<T> future) {
    return future.orTimeout(30, SECONDS).join();
  }

  private void readTypedResults() {
    RespClientHandler client = connect();
    // Nothing waits between these, so they travel as a pipeline.
    var set = client.send(Command.of("SET", "example:visits", 41), RespReader::nextString);
    var visits = client.send(Command.of("INCR", "example:visits"), RespReader::nextLong);
    var hash = client.send(Command.of("HGETALL", "example:visits"), RespReader::nextStringMap);
    var added = client.send(Command.of("SADD", "example:names", "Ada"), RespReader::nextLong);
    var page = client.send(Command.of("SSCAN", "example:names", 0), PAGE);

    System.out.println("SET: " + await(set));
    System.out.println("INCR: " + await(visits));
    try {
      System.out.println("HGETALL: " + await(hash));
    } catch (CompletionException e) {
      if (!(e.getCause() instanceof ErrorReplyException error)) {
        throw e;
      }
      System.out.println("HGETALL: " + error.reply().code()); // The key holds no hash.
    }
    await(added);
    System.out.println("SSCAN: " + await(page));
  }

  private void timeOut() {
    RespClientHandler client = connect();
    // A timeout does not stop the command. Later commands wait for it, and its reply is dropped.
    CompletableFuture<RespValue> slow =
        client.send(Command.of("BLPOP", "example:empty", 1)).orTimeout(100, MILLISECONDS);
    var next = client.send(Command.of("ECHO", "still in step"), RespReader::nextString);
    try {
      System.out.println("BLPOP: " + slow.join());
    } catch (CompletionException e) {
      if (!(e.getCause() instanceof TimeoutException)) {
        throw e;
      }
      System.out.println("BLPOP: timed out");
    }
    System.out.println("ECHO: " + await(next));
  }

  private void subscribe() {
    var news = new CompletableFuture<String>();
    Consumer<RespPush> listener =
        push -> {
          List<RespValue> parts = push.asList();
          if (parts.get(0).asString().equals("message")) {
            news.complete(parts.get(2).asString());
          }
        };
    RespClientHandler subscriber = connect(listener, () -> news.cancel(false));
    // With a mapper, a refusal fails the future. Without one, it would be an error value.
    await(subscriber.send(Command.of("SUBSCRIBE", "example:news"), RespReader::nextValue));
    await(connect().send(Command.of("PUBLISH", "example:news", "hello"), RespReader::nextLong));
    System.out.println("message: " + await(news));
  }

  private void cache() {
    var cache = new Cache();
    RespClientHandler client = connect(cache::invalidate, cache::clear);
    RespVersion version =
        await(client.send(Hello.request(RespVersion.RESP3)))
            .map(ServerInfo::protocol)
            .orElse(RespVersion.RESP2);
    if (version != RespVersion.RESP3) {
      System.out.println("no cache: invalidations on the same connection need RESP3");
      return;
    }
    await(client.send(Command.of("CLIENT", "TRACKING", "ON"), RespReader::nextString));
    System.out.println("cached: " + await(cache.get(client, "example:visits")));
    await(connect().send(Command.of("INCR", "example:visits"), RespReader::nextLong));
    await(client.send(Command.of("PING"))); // The invalidation arrives before this reply.
    System.out.println("after a change: " + await(cache.get(client, "example:visits")));
  }

  /** String values that stay until the server invalidates them or the connection closes. */
  private static final class Cache {
    private final Map<String, String> values = new ConcurrentHashMap<>();

    CompletableFuture<String> get(RespClientHandler client, String key) {
      String cached = values.get(key);
      if (cached != null) {
        return CompletableFuture.completedFuture(cached);
      }
      // The mapper stores the value, because it runs in order with the pushes. A callback such as
      // thenAccept can run after the key's invalidation, and would then keep a stale value.
      return client.send(
          Command.of("GET", key),
          reply -> {
            String value = reply.nextString();
            if (value != null) {
              values.put(key, value);
            }
            return value;
          });
    }

    void invalidate(RespPush push) {
      List<RespValue> parts = push.asList();
      if (!parts.get(0).asString().equals("invalidate")) {
        return;
      }
      if (parts.get(1).isNull()) {
        clear(); // The server was flushed.
      } else {
        parts.get(1).asStringList().forEach(values::remove);
      }
    }

    void clear() {
      values.clear();
    }
  }
}
