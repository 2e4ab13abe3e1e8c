import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.respcodec.RespBulkString;
import io.respcodec.RespNull;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandTable;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.RespServerHandler;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.AofWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A server on Netty 4.2 that shows no client a write before it is on disk. It has {@code GET},
 * {@code SET}, {@code INCR} and {@code DEL}, and Redis can load its log. Each instance of this
 * class serves one connection. See docs/aof-writer.md.
 *
 * <p>Usage: {@code DurableServer PORT DIRECTORY}
 *
 * <p>A write is queued for the log and applied to memory at once, so later commands need not wait,
 * and many writes share one fsync. Memory is therefore ahead of the disk. Any reply about the data
 * could reveal that, even an error or the count of a {@code DEL}, so each is held until the log has
 * caught up. If the log fails, it never will. The server then exits, as Redis does, and its next
 * start rebuilds memory from the log.
 *
 * <p>The example takes these shortcuts. It listens on loopback without a password. It has one
 * database, {@code SET} takes no options, and nothing limits the data. It never rewrites its log. A
 * read waits for all earlier writes, and not only for those to its own key.
 */
public final class DurableServer extends RespServerHandler {
  private static final AtomicLong LAST_ID = new AtomicLong();

  private final long id = LAST_ID.incrementAndGet();
  private final Store store;

  private DurableServer(Store store) {
    this.store = store;
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    if (args.length != 2 || !args[0].matches("\\d{1,5}") || Integer.parseInt(args[0]) > 65535) {
      System.err.println("usage: DurableServer PORT DIRECTORY (port 0 picks a free one)");
      System.exit(2);
    }
    Path directory = Path.of(args[1]);
    // The writer opens first, because it truncates a write that a crash has torn.
    try (AofWriter log = AofWriter.builder(directory).fsync(AofWriter.Fsync.ALWAYS).open()) {
      var store = new Store(log);
      store.load(directory);
      serve(Integer.parseInt(args[0]), store);
    }
  }

  private static void serve(int port, Store store) throws InterruptedException {
    // One lock guards the data, so one thread serves all the connections.
    var group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    var server = new ServerBootstrap().group(group).channel(NioServerSocketChannel.class);
    // A client that shuts down its output after its last command still gets the replies.
    server.childOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    server.childHandler(
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel channel) {
            channel.pipeline().addLast(new DurableServer(store));
          }
        });
    try {
      Channel listener = server.bind("127.0.0.1", port).sync().channel();
      System.out.println("Listening on " + listener.localAddress());
      listener.closeFuture().sync();
    } finally {
      group.shutdownGracefully().sync();
    }
  }

  @Override
  protected void handle(ChannelHandlerContext context, Command command, RespWriter out) {
    if (command.is(0, "PING") || command.is(0, "ECHO")) {
      echo(command, out);
    } else if (command.is(0, "HELLO")) {
      Hello.parse(command).accept(out, ServerInfo.of("durable-example", "7.0.0", id));
    } else if (command.is(0, "QUIT")) {
      out.ok();
      closeAfterReply();
    } else {
      holdReplyUntil(store.execute(command, out));
    }
  }

  private static void echo(Command command, RespWriter out) {
    if (command.size() == 2) {
      out.value(command.value(1));
    } else if (command.size() == 1 && command.is(0, "PING")) {
      out.simple("PONG");
    } else {
      throw CommandException.wrongArity(command);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (!(cause instanceof IOException)) { // An IOException only means that the client has gone.
      System.getLogger("DurableServer").log(System.Logger.Level.ERROR, "connection " + id, cause);
    }
    var unused = context.close();
  }

  /** The data and its log. Its lock makes the order in the log the order in memory. */
  private static final class Store {
    /** A handler checks the command, then logs it, and only then changes the data and replies. */
    private interface Handler {
      void handle(Store store, Command command, RespWriter out);
    }

    private static final CommandTable<Handler> COMMANDS =
        CommandTable.<Handler>builder()
            .add("get", 2, Store::get)
            .add("set", 3, Store::set)
            .add("incr", 2, Store::incr)
            .add("del", -2, Store::del)
            .build();

    private final Map<RespBulkString, RespBulkString> data = new HashMap<>();
    private final AofWriter log;
    private boolean loading;

    /** The newest write. The log has no gaps, so when this is on disk, all of the data is. */
    private CompletableFuture<Void> lastWrite = CompletableFuture.completedFuture(null);

    Store(AofWriter log) {
      this.log = log;
    }

    /** Replays the log, and throws if it has a command that this server cannot run. */
    synchronized void load(Path directory) throws IOException {
      var replies = new RespWriter(RespVersion.RESP2);
      loading = true;
      try (AofReader reader = AofReader.open(directory)) {
        reader
            .plainCommands()
            .replay(
                command -> {
                  if (!(command.is(0, "SELECT") && command.is(1, "0"))) {
                    COMMANDS.lookup(command).handle(this, command, replies);
                    replies.clear();
                  }
                });
      }
      loading = false;
    }

    /** Runs a command and writes its reply, which may be sent when the result completes. */
    synchronized CompletableFuture<Void> execute(Command command, RespWriter out) {
      try {
        COMMANDS.lookup(command).handle(this, command, out);
      } catch (CommandException e) {
        out.value(e.reply()); // Thrown from handle, it would not wait for the disk.
      } catch (RuntimeException | Error e) {
        exit(e); // The command may be in the log but not in memory.
      }
      return lastWrite;
    }

    private void get(Command command, RespWriter out) {
      RespBulkString value = data.get(command.value(1));
      out.value(value == null ? RespNull.NULL : value);
    }

    private void set(Command command, RespWriter out) {
      append(command);
      data.put(command.value(1), command.value(2));
      out.ok();
    }

    private void incr(Command command, RespWriter out) {
      RespBulkString key = command.value(1);
      RespBulkString stored = data.get(key);
      long old = stored == null ? 0 : Command.parseLong(stored.bytes());
      if (old == Long.MAX_VALUE) {
        throw CommandException.overflow();
      }
      append(command);
      data.put(key, RespBulkString.of(Long.toString(old + 1)));
      out.integer(old + 1);
    }

    private void del(Command command, RespWriter out) {
      append(command);
      int removed = 0;
      for (int i = 1; i < command.size(); i++) {
        removed += data.remove(command.value(i)) == null ? 0 : 1;
      }
      out.integer(removed);
    }

    private void append(Command command) {
      if (loading) {
        return;
      }
      CompletableFuture<Void> write = log.appendAsync(0, command);
      if (!write.isCompletedExceptionally()) {
        lastWrite = write.exceptionally(Store::exit);
        return;
      }
      // The writer has refused, most likely because the disk is far behind. Waiting for the disk
      // slows the clients down to its pace. If the log has failed instead, this append fails too.
      try {
        log.append(0, command);
      } catch (IOException e) {
        exit(e);
      }
    }

    /** Ends the process before any held reply is sent. It does not return. */
    private static Void exit(Throwable cause) {
      try {
        System.err.println("Exiting, because memory and the log may differ: " + cause);
      } finally {
        Runtime.getRuntime().halt(1);
      }
      throw new AssertionError(cause);
    }
  }
}
