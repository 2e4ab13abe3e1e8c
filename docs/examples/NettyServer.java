import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.respcodec.RespNull;
import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.command.CommandTable;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.RespServerHandler;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;

/** A server on Netty 4.2, for RESP2 and RESP3: NettyServer PORT. See docs/netty.md. */
public final class NettyServer extends RespServerHandler {
  private static final ServerInfo INFO = ServerInfo.of("netty-example", "7.0.0", 1);
  private static final ConcurrentHashMap<RespValue, RespValue> DATA = new ConcurrentHashMap<>();
  private static final CommandTable<BiConsumer<Command, RespWriter>> COMMANDS =
      CommandTable.<BiConsumer<Command, RespWriter>>builder()
          .add("hello", -1, (c, out) -> Hello.parse(c).accept(out, INFO))
          .add("ping", 1, (c, out) -> out.simple("PONG"))
          .add("get", 2, (c, out) -> out.value(DATA.getOrDefault(c.value(1), RespNull.NULL)))
          .add("set", 3, NettyServer::set)
          .add("del", 2, (c, out) -> out.integer(DATA.remove(c.value(1)) == null ? 0 : 1))
          .build();

  private static void set(Command command, RespWriter out) {
    DATA.put(command.value(1), command.value(2));
    out.ok();
  }

  @Override
  protected void handle(ChannelHandlerContext context, Command command, RespWriter out) {
    COMMANDS.lookup(command).accept(command, out);
  }

  public static void main(String[] args) throws InterruptedException {
    var group = new MultiThreadIoEventLoopGroup(NioIoHandler.newFactory());
    var server = new ServerBootstrap().group(group).channel(NioServerSocketChannel.class);
    server.childHandler(
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel channel) {
            channel.pipeline().addLast(new NettyServer());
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
}
