import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.respcodec.ErrorReplyException;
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
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * A proxy that spreads keys over several servers by hash slot. All clients share its pipelined
 * connections to those servers. An instance serves one client. See docs/proxies.md.
 *
 * <p>Usage: {@code ShardingProxy PORT SERVER_PORT...}
 *
 * <p>The example takes these shortcuts. It uses loopback without a password or TLS. One thread does
 * all the work, so nothing needs a lock. The list of servers is fixed, and changing it strands
 * keys. A script or a {@code SORT} pattern sees only the shard of the keys that its command names.
 */
public final class ShardingProxy extends RespServerHandler {
  private interface Handler {
    void handle(ShardingProxy client, Command command, RespWriter out);
  }

  private interface Merger {
    void merge(Map<Integer, RespValue> repliesByShard, RespWriter out);
  }

  /** The commands that the proxy answers or splits. All others are forwarded whole, or refused. */
  private static final CommandTable<Handler> SPECIAL =
      CommandTable.<Handler>builder()
          .add("hello", -1, ShardingProxy::hello)
          .add("ping", -1, ShardingProxy::ping)
          .add("echo", 2, (client, command, out) -> out.value(command.value(1)))
          .add("quit", -1, ShardingProxy::quit)
          .add("mget", -2, ShardingProxy::mget)
          .add("mset", -3, ShardingProxy::mset)
          .add("del", -2, ShardingProxy::count)
          .add("exists", -2, ShardingProxy::count)
          .build();

  private static final String DOWN = "ERR no reply from the shard: ";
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
    replyInOrder(reply.handle((bytes, failure) -> failure == null ? raw(bytes) : failed(failure)));
  }

  private int shardOf(int slot) {
    return slot * shards.size() / HashSlot.COUNT;
  }

  private int shardOf(Command command, int key) {
    return shardOf(HashSlot.of(command, key));
  }

  private static CommandException refusal(CommandInfo info, String reason) {
    return new CommandException("ERR the proxy cannot run this " + info + ", because " + reason);
  }

  private static Consumer<RespWriter> raw(byte[] reply) {
    return out -> out.raw(ByteBuffer.wrap(reply), 0, reply.length);
  }

  /** A failed stage would close the client's connection, so a failure becomes an error reply. */
  private static Consumer<RespWriter> failed(Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    String text = cause instanceof ErrorReplyException sent ? sent.reply().text() : DOWN + cause;
    return out -> out.value(new CommandException(text).reply());
  }

  /**
   * Another version means other connections to the shards, on which later commands could overtake
   * the earlier ones. So this waits for the earlier ones, and {@code replyLater} holds the rest. If
   * the client's input ends during that wait, the rest never run, as after a blocking command.
   */
  private void hello(Command command, RespWriter out) {
    Hello hello = Hello.parse(command);
    Consumer<RespWriter> reply = o -> hello.accept(o, ServerInfo.of("proxy-example", "7.0.0", id));
    replyLater(CompletableFuture.allOf(latest).handle((done, failure) -> reply));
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

  private void mget(Command command, RespWriter out) {
    int[] owners = IntStream.range(1, command.size()).map(i -> shardOf(command, i)).toArray();
    Merger inOrderOfKeys =
        (replies, merged) -> {
          int[] taken = new int[shards.size()];
          merged.arrayHeader(owners.length);
          for (int shard : owners) {
            merged.value(replies.get(shard).asList().get(taken[shard]++));
          }
        };
    split(command, 1, out.version(), inOrderOfKeys);
  }

  private void mset(Command command, RespWriter out) {
    if (command.size() % 2 == 0) {
      throw CommandException.wrongArity(command);
    }
    split(command, 2, out.version(), (replies, merged) -> merged.ok());
  }

  private void count(Command command, RespWriter out) {
    Merger sum =
        (replies, merged) ->
            merged.integer(replies.values().stream().mapToLong(RespValue::asLong).sum());
    split(command, 1, out.version(), sum);
  }

  /** If one shard fails, its error is the reply, although the others have run their parts. */
  private void split(Command command, int argumentsPerKey, RespVersion version, Merger merger) {
    Map<Integer, List<byte[]>> parts = new HashMap<>();
    for (int key = 1; key < command.size(); key += argumentsPerKey) {
      List<byte[]> part = parts.computeIfAbsent(shardOf(command, key), shard -> new ArrayList<>());
      IntStream.range(key, key + argumentsPerKey).forEach(i -> part.add(command.bytes(i)));
    }
    Map<Integer, RespValue> replies = new HashMap<>();
    CompletableFuture<?> all = CompletableFuture.completedFuture(null);
    for (int shard : parts.keySet()) {
      parts.get(shard).add(0, command.bytes(0));
      Command part = Command.of(parts.get(shard).toArray(byte[][]::new));
      // With a mapper, an error reply fails the future.
      var reply = shards.get(shard).in(version).send(part, RespReader::nextValue);
      latest[shard] = reply;
      all = all.thenCombine(reply, (earlier, value) -> replies.put(shard, value));
    }
    Consumer<RespWriter> merged = out -> merger.merge(replies, out);
    replyInOrder(all.handle((done, failure) -> failure == null ? merged : failed(failure)));
  }

  /**
   * One server, with a connection for each protocol version. A RESP2 reply cannot be made from a
   * RESP3 one, whose single null stands for both {@code $-1} and {@code *-1}.
   */
  private static final class Shard {
    /** A script's reply can nest deeper than the default, and would fail the shared connection. */
    private static final RespLimits LIMITS = RespLimits.builder().maxDepth(10_000).build();

    private static final int TIMEOUT_SECONDS = 5;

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
        handlers.put(version, handler);
        Channel channel = bootstrap.clone().handler(handler).connect().channel();
        if (version == RespVersion.RESP3) {
          closeOnFailure(channel, handler.send(Command.of("HELLO", "3"), RespReader::nextValue));
        }
        watch(version, channel);
      }
      return handler;
    }

    /**
     * Pings each second, and closes the connection if the server has stopped answering. A closed
     * connection fails its commands at once, until the next check makes way for a new one.
     */
    private void watch(RespVersion version, Channel channel) {
      if (channel.isOpen()) {
        closeOnFailure(channel, handlers.get(version).send(Command.of("PING")));
        var unused = channel.eventLoop().schedule(() -> watch(version, channel), 1, SECONDS);
      } else {
        handlers.remove(version);
      }
    }

    private static void closeOnFailure(Channel channel, CompletableFuture<RespValue> reply) {
      BiConsumer<RespValue, Throwable> check =
          (value, failure) -> {
            if (failure != null && channel.isOpen()) {
              channel.pipeline().fireExceptionCaught(failure); // The handler fails with this cause.
            }
          };
      var unused = reply.orTimeout(TIMEOUT_SECONDS, SECONDS).whenComplete(check);
    }
  }
}
