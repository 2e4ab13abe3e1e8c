package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.respcodec.ErrorReplyException;
import io.respcodec.RespPush;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.decode.ReplyMapper;
import io.respcodec.decode.RespReader;
import io.respcodec.netty.RespClientHandler;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The class in {@code Client.java} against real servers, and both clients on a TLS port. */
@Timeout(180)
class ClientInStepTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  @TempDir Path directory;
  private final List<String> pushes = new ArrayList<>();

  /** The example has no package, so only reflection can reach it from here. */
  private final class Example {
    private final Object client;

    Example(Socket socket, RespVersion version) throws Exception {
      socket.setSoTimeout(60_000);
      Consumer<RespPush> listener = push -> pushes.add(push.toString());
      client =
          Class.forName("Client")
              .getConstructor(Socket.class, Consumer.class)
              .newInstance(socket, listener);
      assertThat(call("negotiate", RespVersion.class, version)).isEqualTo(version);
    }

    void send(String script) throws Exception {
      for (String line : script.split("; ", -1)) {
        call("send", Command.class, Command.of(line.split(" ", -1)));
      }
    }

    Object reply(ReplyMapper<?> mapper) throws Exception {
      return call("reply", ReplyMapper.class, mapper);
    }

    void skip(int replies) throws Exception {
      for (int i = 0; i < replies; i++) {
        reply(RespReader::nextValue);
      }
    }

    Object call(String name, Class<?> type, Object argument) throws Exception {
      try {
        return client.getClass().getMethod(name, type).invoke(client, argument);
      } catch (InvocationTargetException e) {
        throw (Exception) e.getCause();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void neitherARefusedSubscriptionNorAHalfReadReplyReachesTheNextCommand(Server kind)
      throws Exception {
    try (var redis = kind.start(directory)) {
      redis.cli("ACL", "SETUSER", "default", "resetchannels", "&ok");
      for (RespVersion version : RespVersion.values()) {
        try (var socket = new Socket(LOOPBACK, redis.port())) {
          var client = new Example(socket, version);
          client.send("SUBSCRIBE ok no; MULTI; SET k x; INCR k; ECHO 1; EXEC; AUTH no no; GET k");
          assertThatThrownBy(() -> client.reply(RespReader::nextCount))
              .hasMessageContaining("NOPERM");
          client.skip(4);
          assertThatThrownBy(
                  () ->
                      client.reply(
                          exec -> List.of(exec.nextCount(), exec.nextString(), exec.nextLong())))
              .isInstanceOf(ErrorReplyException.class);
          assertThatThrownBy(() -> client.reply(RespReader::nextString))
              .hasMessageContaining("WRONGPASS");
          assertThat(client.reply(RespReader::nextString)).isEqualTo("x");
        }
      }
    }
  }

  @Test
  void aPushInsideAReplyFromRedis70IsAFailure() throws Exception {
    try (var redis = RedisServer.start(directory);
        var socket = new Socket(LOOPBACK, redis.port())) {
      var client = new Example(socket, RespVersion.RESP3);
      client.send("SUBSCRIBE ok; MULTI; PUBLISH ok m; ECHO e; EXEC; PING");
      client.skip(4);
      for (int i = 0; i < 2; i++) {
        assertThatThrownBy(() -> client.reply(RespReader::nextValue))
            .isInstanceOf(IOException.class)
            .hasMessageContaining("a push inside a reply");
      }
    }
  }

  @Test
  void overTlsTheBlockingClientSeesAnInvalidationAndTheHandlerKeepsItsOrder() throws Exception {
    SSLContext tls = writeSelfSignedKeys();
    int port = RedisServer.freePort();
    String keys = directory.resolve("keys.pem").toString();
    try (var redis =
            RedisServer.start(
                directory,
                "--tls-port",
                "" + port,
                "--tls-auth-clients",
                "no",
                "--tls-cert-file",
                keys,
                "--tls-key-file",
                keys);
        Socket socket = tls.getSocketFactory().createSocket(LOOPBACK, port)) {
      var client = new Example(socket, RespVersion.RESP3);
      client.send("CLIENT TRACKING ON; GET t");
      client.skip(2);
      client.call("receivePushes", int.class, 1);
      assertThat(pushes).isEmpty();

      redis.cli("SET", "t", "1");
      while (pushes.isEmpty()) {
        client.call("receivePushes", int.class, 1);
      }
      assertThat(pushes).containsExactly("push[\"invalidate\", [\"t\"]]");
      client.send("GET t");
      assertThat(client.reply(RespReader::nextString)).isEqualTo("1");
      assertThat(socket.getSoTimeout()).isEqualTo(60_000);

      echoOnNetty(tls.createSSLEngine(), port);
    }
  }

  private static void echoOnNetty(SSLEngine engine, int port) throws InterruptedException {
    engine.setUseClientMode(true);
    var encryption = new SslHandler(engine);
    encryption.setHandshakeTimeoutMillis(60_000);
    var client = new RespClientHandler(push -> {});
    List<String> texts = List.of("a", "b".repeat(1_000_000), "c");
    var replies =
        texts.stream()
            .map(text -> client.send(Command.of("ECHO", text), RespReader::nextString))
            .toList();
    var group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    try {
      new Bootstrap()
          .group(group)
          .channel(NioSocketChannel.class)
          .handler(
              new ChannelInitializer<>() {
                @Override
                protected void initChannel(Channel channel) {
                  channel.pipeline().addLast(encryption, client);
                }
              })
          .connect(LOOPBACK, port)
          .sync();
      assertThat(replies.stream().map(reply -> reply.join())).containsExactlyElementsOf(texts);
    } finally {
      group.shutdownGracefully(0, 5, TimeUnit.SECONDS).sync();
    }
  }

  /** Writes {@code keys.pem} for the server, and returns a context that trusts it. */
  private SSLContext writeSelfSignedKeys() throws Exception {
    Path file = directory.resolve("keys.p12");
    String password = "test-only";
    Child.Result made =
        Child.run(
            List.of(
                Child.jdkTool("keytool"),
                "-genkeypair",
                "-keyalg",
                "EC",
                "-dname",
                "CN=localhost",
                "-storepass",
                password,
                "-keystore",
                file.toString()));
    assertThat(made.exitCode()).as(made.err()).isZero();
    KeyStore store = KeyStore.getInstance(file.toFile(), password.toCharArray());
    Files.writeString(
        directory.resolve("keys.pem"),
        pem("CERTIFICATE", store.getCertificate("mykey").getEncoded())
            + pem("PRIVATE KEY", store.getKey("mykey", password.toCharArray()).getEncoded()));
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return context;
  }

  private static String pem(String label, byte[] bytes) {
    String text = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(bytes);
    return "-----BEGIN " + label + "-----\n" + text + "\n-----END " + label + "-----\n";
  }
}
