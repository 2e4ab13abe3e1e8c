package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespVersion;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import io.respcodec.testing.Child;
import io.respcodec.testing.Server;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The client examples, started as their guides say, and the client's side of HELLO. */
@Timeout(180)
class ClientSideTest {
  private static final String PIPELINE =
      "SET: OK\nINCR: 42\nHGETALL: WRONGTYPE\nSCAN: Page[cursor=0, keys=[example:visits]]\n";
  private static final String UNDER_RESP3 =
      "protocol: RESP3\n"
          + PIPELINE
          + "SUBSCRIBE: push[\"subscribe\", \"example:news\", 1]\npush[\"message\", \"example:news\", \"hello\"]\nPUBLISH: 1\n";

  @TempDir Path directory;

  @ParameterizedTest
  @EnumSource(Server.class)
  void theClientExampleNegotiatesPipelinesAndTellsPushesFromReplies(Server kind) throws Exception {
    try (var redis = kind.start(directory)) {
      String port = Integer.toString(redis.port());
      assertThat(
              Child.run(
                  kind == Server.REDIS_7_0
                      ? Examples.fromSource("Client", port)
                      : Child.java("Client", port)))
          .isEqualTo(new Child.Result(0, UNDER_RESP3, ""));
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void theClientExampleFallsBackOnAServerWithoutHello(Server kind) throws Exception {
    try (var redis = kind.start(directory, "--rename-command", "HELLO", "")) {
      assertThat(Child.run(Child.java("Client", Integer.toString(redis.port()))))
          .isEqualTo(new Child.Result(0, "protocol: RESP2\n" + PIPELINE, ""));
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void theNettyExampleShowsTypedResultsATimeoutAMessageAndAnInvalidation(Server kind)
      throws Exception {
    try (var redis = kind.start(directory)) {
      String port = Integer.toString(redis.port());
      Child.Result result =
          Child.run(
              kind == Server.REDIS_7_0
                  ? Examples.launch(Examples.nettyJars(), "NettyClient", port)
                  : Child.java("NettyClient", port));
      assertThat(result.out())
          .as(result.err())
          .isEqualTo(
              """
              SET: OK
              INCR: 42
              HGETALL: WRONGTYPE
              SSCAN: Page[cursor=0, members=[Ada]]
              BLPOP: timed out
              ECHO: still in step
              message: hello
              cached: 42
              after a change: 43
              """);
      assertThat(result.exitCode()).isZero();
    }
  }

  @Test
  void theClientExampleWorksAgainstTheExampleServer() throws Exception {
    try (var server = Examples.Server.withHeap("64m")) {
      assertThat(Child.run(Child.java("Client", Integer.toString(server.port()))).out())
          .isEqualTo(UNDER_RESP3.replaceAll("SCAN: .*", "SCAN: ERR"));
    }
  }

  @ParameterizedTest
  @EnumSource(Server.class)
  void helloAuthenticatesAndNamesTheConnection(Server kind) throws Exception {
    for (RespVersion version : RespVersion.values()) {
      authenticate(kind, version);
    }
  }

  private void authenticate(Server kind, RespVersion version) throws Exception {
    try (var redis = kind.start(directory, "--requirepass", "s3cret");
        var peer = new Peer(redis.port())) {
      RespInput input = RespInput.of(peer.socket().getInputStream());
      RespOutput output = RespOutput.of(peer.socket().getOutputStream());
      Hello hello = Hello.request(version);
      // The wrong password goes first: Redis 8.6 leaves its error out if other replies are waiting.
      hello.withAuth("default", "wrong").writeTo(output.writer());
      hello.writeTo(output.writer());
      hello.withAuth("default", "s3cret").withClientName("me").writeTo(output.writer());
      output.writer().command("CLIENT", "GETNAME");
      output.flush();

      assertThat(input.nextValue()).isEqualTo(Hello.wrongPassword().reply());
      assertThatThrownBy(() -> hello.readReply(input.nextValue()))
          .hasMessageStartingWith(
              "NOAUTH HELLO must be called with the client already authenticated");
      ServerInfo server = hello.readReply(input.nextValue()).orElseThrow();
      assertThat(server.protocol()).isEqualTo(version);
      assertThat(kind.id()).startsWith(server.server() + "-");
      assertThat(input.nextValue().asString()).isEqualTo("me");
    }
  }
}
