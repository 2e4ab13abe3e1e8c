package io.respcodec.acceptance;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.protocol.ProtocolVersion;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.RedisProtocol;

/** Other people's clients for a loopback port. A null protocol leaves the choice to the client. */
final class Clients {
  private Clients() {}

  static Jedis jedis(int port, RedisProtocol protocol) {
    var config = DefaultJedisClientConfig.builder().timeoutMillis(60_000);
    if (protocol != null) {
      config.protocol(protocol);
    }
    return new Jedis(new HostAndPort("127.0.0.1", port), config.build());
  }

  static RedisClient lettuce(int port, ProtocolVersion protocol) {
    RedisClient client = RedisClient.create(RedisURI.create("127.0.0.1", port));
    client.setOptions(ClientOptions.builder().protocolVersion(protocol).build());
    return client;
  }
}
