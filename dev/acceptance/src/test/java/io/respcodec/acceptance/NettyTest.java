package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.RedisClient;
import io.lettuce.core.protocol.ProtocolVersion;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.respcodec.RespDouble;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.netty.RespMessageEncoder;
import io.respcodec.netty.RespValueDecoder;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.RedisProtocol;
import redis.clients.jedis.Response;

/** The Netty example under real clients, and a Netty client against real servers. */
@Timeout(180)
class NettyTest {
  private static final String VALUE = "é\r\n".repeat(100_000);
  private static Examples.Server server;

  @BeforeAll
  static void start() throws Exception {
    var command = new ArrayList<>(Examples.launch(Examples.nettyJars(), "NettyServer", "0"));
    command.addAll(1, List.of("-Xmx128m", "-Dio.netty.leakDetection.level=paranoid"));
    server = Examples.Server.start(command);
  }

  @AfterAll
  static void stop() throws IOException {
    try (Examples.Server stopping = server) {
      assertThat(stopping.child().err()).doesNotContain("LEAK", "OutOf", "at io.respcodec");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RESP2", "RESP3"})
  void jedisWorksAgainstTheExample(RedisProtocol protocol) {
    try (Jedis jedis = Clients.jedis(server.port(), protocol)) {
      assertThat(jedis.ping()).isEqualTo("PONG");
      assertThat(jedis.set("k", VALUE)).isEqualTo("OK");
      try (Pipeline pipeline = jedis.pipelined()) {
        List<Response<String>> values = Stream.generate(() -> pipeline.get("k")).limit(50).toList();
        pipeline.sync();
        assertThat(values).map(Response::get).containsOnly(VALUE);
      }
      assertThatThrownBy(() -> jedis.incr("k")).hasMessageStartingWith("ERR unknown command");
      assertThat(jedis.del("k")).isOne();
      assertThat(jedis.get("k")).isNull();
    }
  }

  @ParameterizedTest
  @EnumSource
  void lettuceWorksAgainstTheExample(ProtocolVersion protocol) {
    try (RedisClient client = Clients.lettuce(server.port(), protocol)) {
      var redis = client.connect().sync();
      assertThat(redis.ping()).isEqualTo("PONG");
      assertThat(redis.set("k", VALUE)).isEqualTo("OK");
      assertThat(redis.get("k")).isEqualTo(VALUE);
      assertThatThrownBy(() -> redis.incr("k")).hasMessageStartingWith("ERR unknown command");
      assertThat(redis.del("k")).isOne();
      assertThat(redis.get("k")).isNull();
    }
  }

  @Test
  void aPipelineWhoseRepliesOutgrowTheExamplesMemoryIsAnsweredWhole() throws IOException {
    String value = "v".repeat(1 << 20);
    try (var peer = new Peer(server.port())) {
      peer.send(Peer.multibulk("SET", "big", value)).expect("+OK\r\n");
      peer.send("GET big\r\n".repeat(300) + "*x");
      for (int i = 0; i < 300; i++) {
        peer.expect(Peer.bulk(value));
      }
      assertThat(peer.readToEnd()).isEqualTo("-ERR Protocol error: invalid multibulk length\r\n");
    }
  }

  @Test
  void nineSlowReadersOfA30MegabyteValueShareOneCopy() throws IOException {
    String value = "v".repeat(30_000_000);
    List<Peer> readers = new ArrayList<>();
    try (var writer = new Peer(server.port())) {
      writer.send(Peer.multibulk("SET", "huge", value)).expect("+OK\r\n");
      while (readers.size() < 9) {
        readers.add(new Peer(server.port(), 64 << 10).send("GET huge\r\n"));
        readers.get(readers.size() - 1).expect("$30000000\r\n");
      }
      for (Peer reader : readers) {
        reader.socket().getInputStream().skipNBytes(value.length() - 1);
        reader.expect("v\r\n");
      }
      writer.send("DEL huge\r\n").expect(":1\r\n");
    } finally {
      for (Peer reader : readers) {
        reader.close();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void aClientOfTheDecoderAndTheEncoderTalksToARealServer(Server kind, @TempDir Path home)
      throws Exception {
    var replies = new LinkedBlockingQueue<RespValue>();
    var group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    try (var redis = kind.start(home)) {
      var bootstrap = new Bootstrap().group(group).channel(NioSocketChannel.class);
      Channel channel =
          bootstrap
              .handler(new RespMessageEncoder())
              .connect("127.0.0.1", redis.port())
              .sync()
              .channel();
      channel
          .pipeline()
          .addLast(
              new RespValueDecoder(),
              new SimpleChannelInboundHandler<RespValue>() {
                @Override
                protected void channelRead0(ChannelHandlerContext context, RespValue reply) {
                  replies.add(reply);
                }
              });
      Hello hello = Hello.request(RespVersion.RESP3);
      for (Object request :
          List.of(hello, Command.of("ECHO", VALUE), Command.of("ZINCRBY", "z", "1.5", "m"))) {
        channel.writeAndFlush(request).sync();
      }
      assertThat(hello.readReply(replies.take()).orElseThrow().protocol())
          .isEqualTo(RespVersion.RESP3);
      assertThat(replies.take().asString()).isEqualTo(VALUE);
      assertThat(replies.take()).isEqualTo(RespDouble.of(1.5));
    } finally {
      group.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
    }
  }
}
