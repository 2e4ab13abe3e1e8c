import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandInfo;
import io.respcodec.command.CommandTable;
import io.respcodec.command.HashSlot;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.decode.RespReader;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.RespClientHandler;
import io.respcodec.netty.RespServerHandler;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * A proxy that spreads keys over several servers by hash slot. All clients share its pipelined
 * connections to those servers. An instance serves one client. See docs/proxies.md.
 *
 * <p>Usage: {@code ShardingProxy PORT SERVER_PORT...}
 *
 * <p>The example takes these shortcuts. It needs Redis 6 or later, on loopback without a password
 * or TLS. One thread does all the work, so nothing needs a lock. The list of servers is fixed, and
 * changing it strands keys. A script or a {@code SORT} pattern sees only the shard of the keys that
 * its command names.
 */
public final class ShardingProxy extends RespServerHandler {
  private interface Handler {
    void handle(ShardingProxy client, Command command, RespWriter out);
  }

  /** The commands that the proxy answers or splits. All others are forwarded whole, or refused. */
  private static final CommandTable<Handler> SPECIAL =
      CommandTable.<Handler>builder()
          .add("hello", -1, ShardingProxy::hello)
          .add("ping", -1, ShardingProxy::ping)
          .add("echo", 2, (client, command, out) -> out.value(command.value(1)))
          .add("quit", -1, ShardingProxy::quit)
          .add("mget", -2, ShardingProxy::split)
          .add("mset", -3, ShardingProxy::split)
          .add("del", -2, ShardingProxy::split)
          .add("exists", -2, ShardingProxy::split)
          .build();

  private static long lastId;

  private final long id = ++lastId;
  private final List<Shard> shards;

  /** This client's latest command on each shard. A shard answers in order. */
  private final CompletableFuture<?>[] latest;

  private ShardingProxy(List<Shard> shards) {
    this.shards = shards;
    latest = new CompletableFuture<?>[shards.size()];
    Arrays.fill(latest, CompletableFuture.completedFuture(null));
  }

  public static void main(String[] args) throws InterruptedException {
    if (args.length < 2 || !Arrays.stream(args).allMatch(port -> port.matches("\\d{1,5}"))) {
      System.err.println("usage: ShardingProxy PORT SERVER_PORT... (port 0 picks a free one)");
      System.exit(2);
    }
    var group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    List<Shard> shards =
        Arrays.stream(args).skip(1).map(port -> new Shard(group, Integer.parseInt(port))).toList();
    var server = new ServerBootstrap().group(group).channel(NioServerSocketChannel.class);
    // A client that has shut down its output still gets its replies.
    server.childOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    server.childHandler(
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel channel) {
            channel.pipeline().addLast(new ShardingProxy(shards));
          }
        });
    try {
      Channel listener = server.bind("127.0.0.1", Integer.parseInt(args[0])).sync().channel();
      System.out.println("Listening on " + listener.localAddress());
      listener.closeFuture().sync();
    } finally {
      group.shutdownGracefully().sync();
    }
  }

  @Override
  protected void handle(ChannelHandlerContext context, Command command, RespWriter out) {
    CommandInfo info = CommandInfo.find(command);
    if (info == null || SPECIAL.find(command) != null) {
      // For an unknown command, the lookup throws Redis's error.
      SPECIAL.lookup(command).handle(this, command, out);
      return;
    }
    info.checkArity(command);
    if (info.canBlock(command) || info.changesConnection()) {
      throw refusal(info, "the connections to the shards are shared");
    }
    int slot = info.slot(command).orElseThrow(() -> refusal(info, "no key selects a shard"));
    int shard = shardOf(slot);
    CompletableFuture<byte[]> reply = shards.get(shard).in(out.version()).sendRaw(command);
    latest[shard] = reply;
    replyInOrder(reply.handle((bytes, failure) -> writer -> relay(bytes, failure, writer)));
  }

  private int shardOf(int slot) {
    return slot * shards.size() / HashSlot.COUNT;
  }

  private static CommandException refusal(CommandInfo info, String reason) {
    return new CommandException("ERR the proxy cannot run this " + info + ", because " + reason);
  }

  private static void relay(byte[] reply, Throwable failure, RespWriter out) {
    if (failure != null) {
      throw noReply(failure); // Any other exception would close the client's connection.
    }
    out.raw(ByteBuffer.wrap(reply), 0, reply.length);
  }

  private static CommandException noReply(Throwable cause) {
    return new CommandException("ERR no reply from the shard: " + cause);
  }

  /**
   * A new version uses other connections to the shards, where later commands could overtake earlier
   * ones. That cannot happen here, because no command runs while a change of version is held.
   */
  private void hello(Command command, RespWriter out) {
    Hello.parse(command).accept(out, ServerInfo.of("proxy-example", "7.0.0", id));
    holdReplyUntil(CompletableFuture.allOf(latest).exceptionally(failure -> null));
  }

  private void ping(Command command, RespWriter out) {
    switch (command.size()) {
      case 1 -> out.simple("PONG");
      case 2 -> out.value(command.value(1));
      default -> throw CommandException.wrongArity(command);
    }
  }

  private void quit(Command command, RespWriter out) {
    out.ok();
    closeAfterReply();
  }

  /** Sends each shard its own keys. If one shard fails, the others still run their parts. */
  private void split(Command command, RespWriter out) {
    int step = command.is(0, "mset") ? 2 : 1;
    if ((command.size() - 1) % step != 0) {
      throw CommandException.wrongArity(command);
    }
    List<Integer> owners = new ArrayList<>();
    Map<Integer, List<byte[]>> parts = new HashMap<>();
    for (int i = 1; i < command.size(); i++) {
      boolean isKey = (i - 1) % step == 0;
      int shard = shardOf(HashSlot.of(command, isKey ? i : i - 1));
      owners.add(shard);
      parts.computeIfAbsent(shard, first -> new ArrayList<>()).add(command.bytes(i));
    }
    Map<Integer, RespValue> replies = new HashMap<>();
    for (int shard : parts.keySet()) {
      Command part = Command.of(command.bytes(0), parts.get(shard));
      var reply = shards.get(shard).in(out.version()).send(part);
      latest[shard] =
          reply.exceptionally(e -> noReply(e).reply()).thenAccept(got -> replies.put(shard, got));
    }
    Consumer<RespWriter> merged =
        command.is(0, "mget") && parts.size() > 1
            ? writer -> interleave(owners, replies, writer)
            : writer -> writer.value(replies.values().stream().reduce(this::combine).orElseThrow());
    replyInOrder(CompletableFuture.allOf(latest).handle((done, failure) -> merged));
  }

  /** Puts MGET's values in the order of its keys. The keys of a failed shard get its error. */
  private void interleave(List<Integer> owners, Map<Integer, RespValue> replies, RespWriter out) {
    int[] taken = new int[shards.size()];
    out.arrayHeader(owners.size());
    for (int shard : owners) {
      RespValue reply = replies.get(shard);
      out.value(reply.isError() ? reply : reply.asList().get(taken[shard]++));
    }
  }

  /** Adds two counts. Otherwise an error wins over a count or an OK. */
  private RespValue combine(RespValue one, RespValue other) {
    if (one instanceof RespInteger && other instanceof RespInteger) {
      return RespInteger.of(one.asLong() + other.asLong());
    }
    return one.isError() ? one : other;
  }

  /**
   * One server, with a connection for each protocol version. A RESP2 reply cannot be made from a
   * RESP3 one, whose single null stands for both {@code $-1} and {@code *-1}.
   */
  private static final class Shard {
    /** A script's reply can nest deeper than the default, and would fail the shared connection. */
    private static final RespLimits LIMITS = RespLimits.builder().maxDepth(10_000).build();

    private final Map<RespVersion, RespClientHandler> handlers = new EnumMap<>(RespVersion.class);
    private final Bootstrap bootstrap = new Bootstrap().channel(NioSocketChannel.class);

    Shard(EventLoopGroup group, int port) {
      bootstrap.group(group).remoteAddress("127.0.0.1", port);
    }

    /** Connects if need be. Commands can be sent at once, and wait until the connection is made. */
    RespClientHandler in(RespVersion version) {
      RespClientHandler handler = handlers.get(version);
      if (handler == null) {
        handler = new RespClientHandler(push -> {}, LIMITS);
        ChannelFuture connecting = bootstrap.clone().handler(handler).connect();
        if (connecting.cause() != null) {
          throw noReply(connecting.cause()); // No socket could be made, so nothing would answer.
        }
        handlers.put(version, handler);
        watch(version, connecting.channel());
      }
      return handler;
    }

    /**
     * Sends HELLO each second. The first sets the version, and the others show that the server is
     * alive. A closed connection fails its commands at once, until the next check removes it.
     */
    private void watch(RespVersion version, Channel channel) {
      if (!channel.isOpen()) {
        handlers.remove(version);
        return;
      }
      Command hello = Hello.request(version).toCommand();
      var reply = handlers.get(version).send(hello, RespReader::nextValue).orTimeout(5, SECONDS);
      reply.exceptionally(
          failure -> {
            if (channel.isOpen()) {
              channel
                  .pipeline()
                  .fireExceptionCaught(failure); // The handler closes with this cause.
            }
            return null;
          });
      var unused = channel.eventLoop().schedule(() -> watch(version, channel), 1, SECONDS);
    }
  }
}
