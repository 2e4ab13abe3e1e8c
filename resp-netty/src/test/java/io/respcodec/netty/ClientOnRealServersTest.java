package io.respcodec.netty;

import static io.netty.channel.ChannelFutureListener.CLOSE;
import static io.respcodec.netty.ClientConnection.command;
import static io.respcodec.netty.ClientConnection.outcome;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.Unpooled;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.respcodec.ErrorReplyException;
import io.respcodec.RespType;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.HashSlot;
import io.respcodec.command.Hello;
import io.respcodec.decode.RespReader;
import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each case in which a real server does not give a command exactly one ordinary reply. */
@Tag("sockets")
@Timeout(120)
@ExtendWith(Leaks.class)
@ParameterizedClass
@MethodSource("serversAndVersions")
@SuppressWarnings("deprecation") // Netty 4.1 has only NioEventLoopGroup.
class ClientOnRealServersTest {
  private static final String REFUSED = "!IllegalArgumentException";
  private static final String CLOSED = "!ClosedChannelException";
  private static final Map<Server, RedisServer> SERVERS = new EnumMap<>(Server.class);
  private static final Map<Server, RedisServer> CLUSTERS = new EnumMap<>(Server.class);

  @TempDir static Path directory;
  private static EventLoopGroup loops;

  @Parameter(0)
  Server kind;

  @Parameter(1)
  RespVersion version;

  private final List<ClientConnection> open = new ArrayList<>();
  private ClientConnection client;
  private ClientConnection admin;

  static Stream<Arguments> serversAndVersions() {
    return Stream.of(Server.values())
        .flatMap(kind -> Stream.of(RespVersion.values()).map(each -> Arguments.of(kind, each)));
  }

  @BeforeAll
  static void startLoops() {
    loops = new NioEventLoopGroup(2);
  }

  @AfterAll
  static void stop() throws IOException {
    loops.shutdownGracefully(0, 5, SECONDS).syncUninterruptibly();
    for (Map<Server, RedisServer> servers : List.of(SERVERS, CLUSTERS)) {
      for (RedisServer server : servers.values()) {
        server.close();
      }
      servers.clear();
    }
  }

  @BeforeEach
  void connect() throws Exception {
    if (!SERVERS.containsKey(kind)) {
      SERVERS.put(kind, start());
    }
    admin = connect(SERVERS.get(kind), RespVersion.RESP2);
    assertThat(admin.run("FLUSHALL; ACL SETUSER u reset on >pw ~* &* +@all")).containsOnly("OK");
    client = connect(SERVERS.get(kind), version);
  }

  @AfterEach
  void disconnect() {
    open.forEach(ClientConnection::close);
  }

  private RedisServer start(String... settings) throws Exception {
    return kind.start(Files.createTempDirectory(directory, kind.id()), settings);
  }

  private ClientConnection connect(RedisServer server, RespVersion wanted) {
    var connection = new ClientConnection(loops, server.port());
    open.add(connection);
    assertThat(connection.handler.send(Hello.request(wanted)).join().orElseThrow().protocol())
        .isEqualTo(wanted);
    return connection;
  }

  private boolean resp3() {
    return version == RespVersion.RESP3;
  }

  /** Runs a script, and after it a command that shows that the connection is still in step. */
  private List<String> run(String script) {
    List<String> outcomes = client.run(script + "; PING last");
    assertThat(outcomes.get(outcomes.size() - 1)).isIn("last", "[pong last]");
    return outcomes.subList(0, outcomes.size() - 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          SUBSCRIBE a b | [subscribe b 2]
          SUBSCRIBE a a | [subscribe a 1]
          SUBSCRIBE a; PSUBSCRIBE p*; SSUBSCRIBE s | [subscribe a 1]; [psubscribe p* 2]; [ssubscribe s 1]
          UNSUBSCRIBE x x | [unsubscribe x 0]
          UNSUBSCRIBE; PUNSUBSCRIBE; SUNSUBSCRIBE | [unsubscribe nil 0]; [punsubscribe nil 0]; [sunsubscribe nil 0]
          PSUBSCRIBE p*; UNSUBSCRIBE | [psubscribe p* 1]; [unsubscribe nil 1]
          SUBSCRIBE a; PSUBSCRIBE p*; PUNSUBSCRIBE; UNSUBSCRIBE | [subscribe a 1]; [psubscribe p* 2]; [punsubscribe p* 1]; [unsubscribe a 0]
          SSUBSCRIBE s t; SUNSUBSCRIBE s t s; ECHO e | [ssubscribe t 2]; [sunsubscribe s 0]; e
          SUBSCRIBE; SUBSCRIBE a | -ERR; [subscribe a 1]
          RPUSH l message a b; LRANGE l 0 -1 | 3; [message a b]
          EVAL "return {'subscribe','a',1}" 0; SUBSCRIBE b | [subscribe a 1]; [subscribe b 1]
          SUBSCRIBE a; UNSUBSCRIBE; EVAL "return {'message','a','b'}" 0 | [subscribe a 1]; [unsubscribe a 0]; [message a b]
          SUBSCRIBE a; RESET; EVAL "return {'message','a','b'}" 0 | [subscribe a 1]; RESET; [message a b]
          MULTI; RESET; SUBSCRIBE a | OK; RESET; [subscribe a 1]
          MULTI; SET k v; INCR k; EXEC; SUBSCRIBE a | OK; QUEUED; QUEUED; [OK -ERR]; [subscribe a 1]
          MULTI; DISCARD; SUBSCRIBE a | OK; OK; [subscribe a 1]
          DEBUG PROTOCOL attrib | Some real reply following the attribute
          REPLCONF listening-port 1 | OK
          SHUTDOWN ABORT | -ERR
          """)
  void eachCommandGetsItsOwnReplyAndNothingIsTakenForAPush(String script, String replies) {
    assertThat(run(script)).containsExactly(replies.split("; "));
    assertThat(client.pushes).isEmpty();
  }

  @Test
  void anUnsubscribeWithoutArgumentsEndsWithTheLastOfItsKind() {
    assertThat(run("SUBSCRIBE a b; PSUBSCRIBE p*; UNSUBSCRIBE; UNSUBSCRIBE").subList(2, 4))
        .satisfiesExactly(
            first -> assertThat(first).matches("\\[unsubscribe [ab] 1]"),
            second -> assertThat(second).isEqualTo("[unsubscribe nil 1]"));
    assertThat(run("SSUBSCRIBE s t; SUNSUBSCRIBE").get(1)).matches("\\[sunsubscribe [st] 0]");
    assertThat(client.pushes).isEmpty();
  }

  @Test
  void messagesOfEachKindReachTheListenerUntilNothingIsSubscribed() {
    run("SSUBSCRIBE s; SUBSCRIBE a; PSUBSCRIBE p*");
    admin.run("PUBLISH a 1; PUBLISH pq 2");
    run("PUNSUBSCRIBE; UNSUBSCRIBE");
    admin.run("SPUBLISH s 3");
    assertThat(run("PING")).containsExactly(resp3() ? "PONG" : "[pong ]");
    assertThat(client.pushes)
        .containsExactly("[message a 1]", "[pmessage p* pq 2]", "[smessage s 3]");
  }

  @Test
  void aSubscriberInResp2GetsAnErrorForOtherCommands() {
    assertThat(run("SUBSCRIBE a; GET k; EXEC").subList(1, 3))
        .isEqualTo(resp3() ? List.of("nil", "-ERR") : List.of("-ERR", "-EXECABORT"));
    if (!resp3()) {
      assertThat(run("HELLO 3; MULTI; PUBLISH a m")).containsOnly("-ERR");
      assertThat(run("SUBSCRIBE b")).containsExactly("[subscribe b 2]");
    }
  }

  @Test
  void aRefusedSubscriptionGetsItsErrorAndAWithdrawnChannelEndsTheConnection() {
    admin.run("ACL SETUSER u resetchannels &ok");
    assertThat(run("AUTH u pw; SUBSCRIBE ok no; GET k; SUBSCRIBE ok"))
        .containsExactly("OK", "-NOPERM", "nil", "[subscribe ok 1]");
    admin.run("ACL SETUSER u resetchannels");
    client.channel.closeFuture().syncUninterruptibly();
    assertThat(client.run("PING")).containsExactly(CLOSED);
  }

  @Test
  void aShardUnsubscribeWorksForAUserWhoMayNotPing() {
    admin.run("ACL SETUSER u -ping");
    assertThat(client.run("AUTH u pw; SSUBSCRIBE s; SUNSUBSCRIBE s; ECHO e"))
        .containsExactly("OK", "[ssubscribe s 1]", "[sunsubscribe s 0]", "e");
    admin.run("ACL SETUSER u -sunsubscribe");
    assertThat(client.run("SUNSUBSCRIBE s; ECHO e")).containsExactly("-NOPERM", "e");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "CLIENT REPLY OFF",
        "client reply skip",
        "CLIENT REPLY ON",
        "MONITOR",
        "SYNC",
        "PSYNC ? -1",
        "SCRIPT DEBUG YES",
        "SCRIPT DEBUG SYNC",
        "REPLCONF ACK 0",
        "REPLCONF capa eof GETACK *"
      })
  void whatCannotBeMatchedIsRefusedAnywhere(String line) {
    assertThat(run("ECHO 1; %1$s; ECHO 2; MULTI; %1$s; ECHO 3; EXEC".formatted(line)))
        .containsExactly("1", REFUSED, "2", "OK", REFUSED, "QUEUED", "[3]");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SUBSCRIBE a b",
        "UNSUBSCRIBE a b",
        "PSUBSCRIBE p",
        "PUNSUBSCRIBE",
        "SSUBSCRIBE s",
        "SUNSUBSCRIBE s",
        "HELLO 3",
        "AUTH u wrong"
      })
  void whatWouldSpoilTheReplyOfExecIsRefusedInATransaction(String line) {
    assertThat(run("MULTI; " + line + "; ECHO e; EXEC"))
        .containsExactly("OK", REFUSED, "QUEUED", "[e]");
  }

  @Test
  void aSubscriptionThatIsQueuedAfterARefusedDiscardFailsTheConnection() {
    assertThat(client.run("MULTI; DISCARD x; SUBSCRIBE a b; ECHO e"))
        .containsExactly("OK", "-ERR", "!IOException", "!IOException");
  }

  @Test
  void aMessageToOneselfIsAPushWhereverTheServerPutsIt() {
    client = connect(SERVERS.get(kind), RespVersion.RESP3);
    String channel = "own" + version;
    run("SUBSCRIBE " + channel);
    assertThat(
            run(
                "PUBLISH %1$s 1; EVAL \"return redis.call('PUBLISH','%1$s',2)\" 0"
                    .formatted(channel)))
        .containsExactly("1", "1");
    assertThat(client.pushes).hasSize(2);

    var replies = client.start("MULTI; PUBLISH " + channel + " 3; ECHO e; EXEC; ECHO next");
    if (kind == Server.REDIS_7_0) {
      assertThatThrownBy(replies.get(3)::join).hasMessageContaining("a push inside a reply");
      assertThat(outcome(replies.get(4))).isEqualTo("!IOException");
    } else {
      assertThat(replies.stream().map(ClientConnection::outcome)).endsWith("[1 e]", "next");
      assertThat(client.pushes).hasSize(3);
    }
  }

  @Test
  void anExpiryEventDuringMgetNeverShiftsAReply() throws Exception {
    client = connect(SERVERS.get(kind), RespVersion.RESP3);
    run("SUBSCRIBE __keyspace@0__:e");
    admin.run("DEBUG SET-ACTIVE-EXPIRE 0; SET e v PX 1; DEBUG SLEEP 0.003");
    admin.run("CONFIG SET notify-keyspace-events Kx");
    List<String> outcomes = client.run("MGET x e y; ECHO next");
    admin.run("DEBUG SET-ACTIVE-EXPIRE 1; CONFIG SET notify-keyspace-events ''");
    if (kind == Server.REDIS_7_0) {
      assertThat(outcomes).containsOnly("!IOException");
    } else {
      assertThat(outcomes).containsExactly("[nil nil nil]", "next");
      assertThat(client.pushes.take()).isEqualTo("[message __keyspace@0__:e expired]");
    }
  }

  @Test
  void invalidationsArePushesInResp3AndAbsentInResp2() {
    assertThat(
            run("CLIENT TRACKING ON; GET t; SET t 1; GET t; MULTI; DEL t; ECHO e; EXEC; FLUSHALL"))
        .containsExactly("OK", "nil", "OK", "1", "OK", "QUEUED", "QUEUED", "[1 e]", "OK");
    assertThat(List.copyOf(client.pushes))
        .isEqualTo(
            resp3()
                ? List.of("[invalidate [t]]", "[invalidate [t]]", "[invalidate nil]")
                : List.of());
  }

  @Test
  void redirectedInvalidationsReachTheirTargetAndItsLossIsAPush() throws Exception {
    String id = run("CLIENT ID; SUBSCRIBE __redis__:invalidate").get(0);
    ClientConnection reader = connect(SERVERS.get(kind), RespVersion.RESP3);
    reader.run("CLIENT TRACKING ON REDIRECT " + id + "; GET t; SET t 1; FLUSHALL");
    String start = resp3() ? "[invalidate " : "[message __redis__:invalidate ";
    assertThat(List.of(client.pushes.take(), client.pushes.take()))
        .containsExactly(start + "[t]]", start + "nil]");

    assertThat(reader.run("CLIENT KILL ID " + id + "; GET t; SET t 2; ECHO e"))
        .containsExactly("1", "nil", "OK", "e");
    assertThat(reader.pushes.take()).isEqualTo("[tracking-redir-broken " + id + "]");
  }

  @Test
  void aMessageOvertakesABlockedCommand() throws Exception {
    client = connect(SERVERS.get(kind), RespVersion.RESP3);
    run("SUBSCRIBE a");
    var popped = client.handler.send(command("BLPOP list 0"));
    admin.run("PUBLISH a m");
    assertThat(client.pushes.take()).isEqualTo("[message a m]");
    assertThat(popped).isNotDone();
    admin.run("RPUSH list x");
    assertThat(outcome(popped)).isEqualTo("[list x]");
  }

  @Test
  void aPushOfAnUnknownKindGoesToTheListener() {
    assertThat(run("DEBUG PROTOCOL push").get(0)).startsWith(resp3() ? "Some real reply" : "-ERR");
    assertThat(List.copyOf(client.pushes))
        .isEqualTo(resp3() ? List.of("[server-cpu-usage 42]") : List.of());
  }

  @Test
  void helloChangesTheVersionInTheMiddleOfAPipeline() {
    var replies = client.start("HELLO 3; HGETALL h; HELLO 4; HGETALL h; HELLO 2; HGETALL h");
    assertThat(replies.stream().map(reply -> reply.join().type()))
        .containsExactly(
            RespType.MAP,
            RespType.MAP,
            RespType.ERROR,
            RespType.MAP,
            RespType.ARRAY,
            RespType.ARRAY);

    assertThat(run("HELLO 3; SUBSCRIBE a; HELLO 2; PING")).endsWith("[pong ]");
    admin.run("PUBLISH a m");
    assertThat(run("PING")).containsExactly("[pong ]");
    assertThat(client.pushes).containsExactly("[message a m]");
  }

  @Test
  void aWrongPasswordInTheMiddleOfAPipelineGetsItsError() {
    assertThat(run("ECHO 1; AUTH u wrong; ECHO 2; HELLO 3 AUTH u wrong; ECHO 3; AUTH u pw; ECHO 4"))
        .containsExactly("1", "-WRONGPASS", "2", "-WRONGPASS", "3", "OK", "4");
  }

  @Test
  void beforeALoginEachCommandGetsItsOwnRefusal() {
    admin.run("CONFIG SET requirepass pw");
    try {
      client = new ClientConnection(loops, SERVERS.get(kind).port());
      open.add(client);
      String hello = "HELLO " + version.number() + " AUTH default ";
      assertThat(run("SUBSCRIBE a b; AUTH no; SUNSUBSCRIBE; " + hello + "pw; ECHO e"))
          .startsWith("-NOAUTH", "-WRONGPASS", "-NOAUTH")
          .endsWith("e");
      assertThat(client.run("RESET; " + hello + "no; AUTH pw"))
          .isIn(
              List.of("RESET", "-WRONGPASS", "OK"),
              List.of("RESET", "!IOException", "!IOException"));
    } finally {
      assertThat(admin.run("AUTH pw; CONFIG SET requirepass ''")).containsOnly("OK");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"PING; QUIT | OK", "MULTI; QUIT | OK", "SUBSCRIBE a; QUIT | OK"})
  void quitIsAnsweredAndWhatFollowsItFails(String script, String reply) {
    assertThat(client.run(script + "; PING")).endsWith(reply, CLOSED);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 1_000_000})
  void aCloseAfterAnEmptyWriteFollowsTheCommandsThatWereSent(int length) {
    Runnable sendAndClose =
        () -> {
          var unused = client.handler.send(Command.of("RPUSH", "l", "v".repeat(length), "last"));
          client.channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(CLOSE);
        };
    client.channel.eventLoop().execute(sendAndClose);
    client.channel.closeFuture().syncUninterruptibly();
    assertThat(admin.run("BRPOP l 30")).containsExactly("[l last]");
  }

  @Test
  void aCloseByTheServerFailsWhatIsUnanswered() {
    assertThat(client.run("PING; POST x")).endsWith(CLOSED);

    client = connect(SERVERS.get(kind), version);
    String id = run("CLIENT ID").get(0);
    assertThat(client.run("CLIENT KILL ID " + id + " SKIPME no; PING"))
        .containsExactly("1", CLOSED);
  }

  @Test
  void aProtocolErrorAnswersTheCommandThatCausedIt() {
    admin.run("CONFIG SET requirepass pw");
    try {
      client = new ClientConnection(loops, SERVERS.get(kind).port());
      open.add(client);
      // Before a login, a command may have only ten arguments.
      assertThat(client.run("PING; MGET 1 2 3 4 5 6 7 8 9 10; PING"))
          .containsExactly("-NOAUTH", "-ERR", CLOSED);
    } finally {
      assertThat(admin.run("AUTH pw; CONFIG SET requirepass ''")).containsOnly("OK");
    }
  }

  @Test
  void aFullServersErrorIsTheCauseOfEveryFailure() {
    admin.run("CONFIG SET maxclients 1");
    try (var refused = new ClientConnection(loops, SERVERS.get(kind).port())) {
      var early = refused.handler.send(Hello.request(version));
      var alsoEarly = refused.handler.send(command("PING"));
      refused.channel.closeFuture().syncUninterruptibly();
      for (var future : List.of(early, alsoEarly, refused.handler.send(command("PING")))) {
        assertThatThrownBy(future::join)
            .cause()
            .isInstanceOf(ErrorReplyException.class)
            .hasMessage("ERR max number of clients reached");
      }
    } finally {
      admin.run("CONFIG SET maxclients 100");
    }
  }

  @Test
  void helloFallsBackToAuthAndAShutdownFailsWhatWaits() throws Exception {
    try (var server = start("--rename-command", "HELLO", "", "--requirepass", "s3cret");
        var old = new ClientConnection(loops, server.port())) {
      Hello hello = Hello.request(version);
      assertThatThrownBy(old.handler.send(hello.withAuth("default", "wrong"))::join)
          .hasMessageContaining("WRONGPASS");
      assertThat(old.handler.send(hello.withAuth("default", "s3cret")).join()).isEmpty();
      assertThat(old.run("ECHO e")).containsExactly("e");
      assertThat(old.run("PING; SHUTDOWN NOSAVE; PING")).containsOnly(CLOSED);
    }
  }

  @Test
  void aClusterNodeThatLosesASlotNeverShiftsAReply() throws Exception {
    admin = connect(cluster(), RespVersion.RESP2);
    client = connect(cluster(), version);
    boolean routed = kind != Server.REDIS_8_6;
    assertThat(run("SSUBSCRIBE a b; SSUBSCRIBE a; SSUBSCRIBE b; SUNSUBSCRIBE a b; SUNSUBSCRIBE"))
        .startsWith("-CROSSSLOT", "[ssubscribe a 1]", "[ssubscribe b 2]")
        .element(3)
        .isEqualTo(routed ? "-CROSSSLOT" : "[sunsubscribe b 0]");

    String slot = Integer.toString(HashSlot.of("s"));
    run("SSUBSCRIBE s");
    admin.run("CLUSTER DELSLOTS " + slot);
    assertThat(client.pushes.take()).isEqualTo("[sunsubscribe s 0]");
    assertThat(run("EVAL \"return {'smessage','s','m'}\" 0")).containsExactly("[smessage s m]");
    admin.run("CLUSTER ADDSLOTS " + slot);

    // The event loop is held, so the unasked confirmation is still unread when the command is sent.
    run("SSUBSCRIBE s");
    var held = new CountDownLatch(1);
    var sent = new CountDownLatch(1);
    var holding =
        client
            .channel
            .eventLoop()
            .submit(
                () -> {
                  held.countDown();
                  return sent.await(60, SECONDS);
                });
    held.await();
    cluster().cli("CLUSTER", "DELSLOTS", slot);
    var crossed = client.handler.send(command("SUNSUBSCRIBE s"));
    var next = client.handler.send(command("ECHO next"), RespReader::nextString);
    sent.countDown();
    assertThat(holding.get()).isTrue();
    assertThat(outcome(crossed)).isEqualTo(routed ? "-CLUSTERDOWN" : "[sunsubscribe s 0]");
    assertThat(next.join()).isEqualTo("next");
    admin.run("CLUSTER ADDSLOTS " + slot);
  }

  /** Returns a cluster of one node that has all slots. */
  private RedisServer cluster() throws Exception {
    if (!CLUSTERS.containsKey(kind)) {
      int bus;
      try (var probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
        bus = probe.getLocalPort();
      }
      RedisServer node =
          start(
              "--cluster-enabled",
              "yes",
              "--cluster-port",
              Integer.toString(bus),
              "--cluster-require-full-coverage",
              "no",
              "--cluster-allow-pubsubshard-when-down",
              "yes");
      CLUSTERS.put(kind, node);
      node.cli("CLUSTER", "ADDSLOTSRANGE", "0", "16383");
    }
    return CLUSTERS.get(kind);
  }
}
