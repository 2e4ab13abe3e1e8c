package io.respcodec.acceptance;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.KeyValue;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisFuture;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.ArrayOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.resource.ClientResources;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.function.Predicate;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisPubSub;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.RedisProtocol;
import redis.clients.jedis.Response;
import redis.clients.jedis.Transaction;

/** One connection through Jedis or Lettuce, so that a scenario is written once for both. */
interface Session extends AutoCloseable {
  /** A client library and a protocol version. */
  enum Kind {
    JEDIS_RESP2,
    JEDIS_RESP3,
    LETTUCE_RESP2,
    LETTUCE_RESP3;

    Session connect(int port, String password, ClientResources threads) {
      boolean resp3 = name().endsWith("3");
      return name().startsWith("JEDIS")
          ? new OnJedis(port, password, resp3)
          : new OnLettuce(port, password, resp3, threads);
    }
  }

  /** Sends a command whose words are separated by spaces, and returns the client's result. */
  Object call(String line);

  /** Sends a BLPOP and then a GET without waiting between them, and returns both results. */
  List<Object> popThenGet(String list, double seconds, String key) throws Exception;

  /** Runs SET, a LLEN of the wrong type, RPUSH and GET through the client's transaction API. */
  List<?> transaction(String key, String list);

  /** Sends a SET and a GET of each value in one pipeline, and returns what the GETs read. */
  List<String> setAndGet(List<String> values) throws Exception;

  /**
   * Subscribes, runs {@code subscribed}, and passes on messages until {@code more} returns false.
   * Then it unsubscribes, and returns what the same connection reads for a GET of {@code key}.
   */
  String listenThenGet(String topic, Runnable subscribed, Predicate<String> more, String key)
      throws Exception;

  @Override
  void close();

  /** Returns a result or a failure as text that can be compared. */
  static String outcome(Callable<?> action) {
    try {
      return describe(action.call());
    } catch (Exception e) {
      return describe(e);
    }
  }

  private static String describe(Object result) {
    if (result instanceof Throwable failure) {
      return failure.getCause() == null
          ? "error: " + failure.getMessage()
          : describe(failure.getCause());
    }
    if (result instanceof List<?> list) {
      return list.stream().map(Session::describe).toList().toString();
    }
    return result instanceof byte[] bytes ? new String(bytes, UTF_8) : String.valueOf(result);
  }

  /** A session through Jedis. */
  final class OnJedis implements Session {
    private final Jedis jedis;

    OnJedis(int port, String password, boolean resp3) {
      var config =
          DefaultJedisClientConfig.builder()
              .timeoutMillis(60_000)
              .password(password)
              .protocol(resp3 ? RedisProtocol.RESP3 : RedisProtocol.RESP2);
      jedis = new Jedis(new HostAndPort("127.0.0.1", port), config.build());
    }

    @Override
    public Object call(String line) {
      String[] words = line.split(" ", -1);
      return jedis.sendCommand(
          Protocol.Command.valueOf(words[0]), Arrays.copyOfRange(words, 1, words.length));
    }

    @Override
    public List<Object> popThenGet(String list, double seconds, String key) {
      Pipeline pipeline = jedis.pipelined();
      var popped = pipeline.blpop(seconds, list);
      var value = pipeline.get(key);
      pipeline.sync();
      return Arrays.asList(popped.get() == null ? null : popped.get().getValue(), value.get());
    }

    @Override
    public List<?> transaction(String key, String list) {
      Transaction multi = jedis.multi();
      multi.set(key, "1");
      multi.llen(key);
      multi.rpush(list, "a");
      multi.get(key);
      return multi.exec();
    }

    @Override
    public List<String> setAndGet(List<String> values) {
      Pipeline pipeline = jedis.pipelined();
      List<Response<String>> read = new ArrayList<>();
      for (String value : values) {
        pipeline.set("piped", value);
        read.add(pipeline.get("piped"));
      }
      pipeline.sync();
      return read.stream().map(Response::get).toList();
    }

    @Override
    public String listenThenGet(
        String topic, Runnable subscribed, Predicate<String> more, String key) {
      jedis.subscribe(
          new JedisPubSub() {
            private boolean leaving;

            @Override
            public void onSubscribe(String channel, int count) {
              subscribed.run();
            }

            @Override
            public void onMessage(String channel, String message) {
              if (!leaving && !more.test(message)) {
                leaving = true;
                unsubscribe();
              }
            }
          },
          topic);
      return jedis.get(key);
    }

    @Override
    public void close() {
      jedis.close();
    }
  }

  /** A session through Lettuce. */
  final class OnLettuce implements Session {
    private final RedisClient client;
    private final StatefulRedisConnection<String, String> connection;

    OnLettuce(int port, String password, boolean resp3, ClientResources threads) {
      var uri = RedisURI.Builder.redis("127.0.0.1", port);
      if (password != null) {
        uri.withPassword(password.toCharArray());
      }
      client = RedisClient.create(threads, uri.build());
      client.setOptions(
          ClientOptions.builder()
              .autoReconnect(false)
              .protocolVersion(resp3 ? ProtocolVersion.RESP3 : ProtocolVersion.RESP2)
              .build());
      connection = client.connect();
    }

    @Override
    public Object call(String line) {
      List<String> words = List.of(line.split(" ", -1));
      var arguments = new CommandArgs<>(StringCodec.UTF8);
      words.subList(1, words.size()).forEach(arguments::add);
      List<Object> result =
          connection
              .sync()
              .dispatch(
                  CommandType.valueOf(words.get(0)),
                  new ArrayOutput<>(StringCodec.UTF8),
                  arguments);
      return result != null && result.size() == 1 ? result.get(0) : result;
    }

    @Override
    public List<Object> popThenGet(String list, double seconds, String key) throws Exception {
      RedisFuture<KeyValue<String, String>> popped = connection.async().blpop(seconds, list);
      RedisFuture<String> value = connection.async().get(key);
      return Arrays.asList(popped.get() == null ? null : popped.get().getValue(), value.get());
    }

    @Override
    public List<?> transaction(String key, String list) {
      var redis = connection.sync();
      redis.multi();
      redis.set(key, "1");
      redis.llen(key);
      redis.rpush(list, "a");
      redis.get(key);
      return redis.exec().stream().toList();
    }

    @Override
    public List<String> setAndGet(List<String> values) throws Exception {
      List<RedisFuture<String>> gets = new ArrayList<>();
      connection.setAutoFlushCommands(false);
      for (String value : values) {
        var unused = connection.async().set("piped", value);
        gets.add(connection.async().get("piped"));
      }
      connection.flushCommands();
      connection.setAutoFlushCommands(true);
      List<String> read = new ArrayList<>();
      for (RedisFuture<String> get : gets) {
        read.add(get.get());
      }
      return read;
    }

    @Override
    public String listenThenGet(
        String topic, Runnable subscribed, Predicate<String> more, String key) throws Exception {
      try (var listening = client.connectPubSub()) {
        var enough = new CountDownLatch(1);
        listening.addListener(
            new RedisPubSubAdapter<>() {
              @Override
              public void message(String channel, String message) {
                if (enough.getCount() > 0 && !more.test(message)) {
                  enough.countDown();
                }
              }
            });
        listening.sync().subscribe(topic);
        subscribed.run();
        enough.await();
        var left = new CountDownLatch(1);
        listening.addListener(
            new RedisPubSubAdapter<>() {
              @Override
              public void unsubscribed(String channel, long count) {
                left.countDown();
              }
            });
        listening.sync().unsubscribe(topic);
        left.await();
        return listening.sync().get(key);
      }
    }

    @Override
    public void close() {
      client.close();
    }
  }
}
