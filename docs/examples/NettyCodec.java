import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.MessageToByteEncoder;
import io.netty.handler.codec.MessageToMessageDecoder;
import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespProtocolException;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.decode.RespParser;
import io.respcodec.encode.RespEncoder;
import java.io.EOFException;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Decoders and an encoder for Netty 4.2, one of each for a channel. See docs/netty.md. */
public final class NettyCodec {
  private NettyCodec() {}

  /** A client's decoder: bytes to {@link RespValue}s. The parser keeps any unfinished frame. */
  public static final class ValueDecoder extends MessageToMessageDecoder<ByteBuf> {
    private final RespParser parser = new RespParser();

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf bytes, List<Object> values) {
      for (ByteBuffer buffer : bytes.nioBuffers()) {
        while (parser.parse(buffer) instanceof RespValue value) {
          values.add(value);
        }
      }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      reportEnd(context, parser::endOfInput);
    }
  }

  /** A server's decoder: bytes to {@link Command}s, copied because Netty reuses the bytes. */
  public static final class CommandDecoder extends MessageToMessageDecoder<ByteBuf> {
    private final CommandParser parser = new CommandParser();

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf bytes, List<Object> commands) {
      for (ByteBuffer buffer : bytes.nioBuffers()) {
        while (parser.parse(buffer)) {
          commands.add(parser.command().copy());
        }
      }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      reportEnd(context, parser::endOfInput);
    }
  }

  /** Reports an end inside a frame. Any other failure was reported when its bytes arrived. */
  private static void reportEnd(ChannelHandlerContext context, Runnable endOfInput) {
    try {
      endOfInput.run();
    } catch (RespProtocolException e) {
      if (e.kind() == RespProtocolException.Kind.TRUNCATED) {
        context.fireExceptionCaught(e);
      }
    }
    context.fireChannelInactive();
  }

  /** Writes replies, or commands as arrays of bulk strings, straight into Netty's buffer. */
  public static final class ValueEncoder extends MessageToByteEncoder<RespValue> {
    private RespEncoder encoder = RespEncoder.RESP2;

    /** Sets the version of the values that follow. Call it on the channel's event loop. */
    public void version(RespVersion version) {
      encoder = RespEncoder.of(version);
    }

    @Override
    protected void encode(ChannelHandlerContext context, RespValue value, ByteBuf bytes) {
      int length = Math.toIntExact(encoder.length(value));
      bytes.ensureWritable(length);
      encoder.encode(value, bytes.nioBuffer(bytes.writerIndex(), length));
      bytes.writerIndex(bytes.writerIndex() + length);
    }
  }

  /** Sends one command to a server on this machine, and prints the reply. */
  public static void main(String[] args) throws InterruptedException {
    if (args.length < 2 || !args[0].matches("\\d{1,5}")) {
      System.err.println("usage: NettyCodec PORT COMMAND [ARGUMENT...]");
      System.exit(2);
    }
    RespValue command = RespArray.of(Stream.of(args).skip(1).map(RespBulkString::of).toList());
    try {
      System.out.println(call(Integer.parseInt(args[0]), command));
    } catch (ExecutionException e) {
      System.err.println("cannot talk to port " + args[0] + ": " + e.getCause().getMessage());
      System.exit(1);
    }
  }

  private static RespValue call(int port, RespValue command)
      throws InterruptedException, ExecutionException {
    var exchange = new Exchange(command);
    var group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    try {
      new Bootstrap()
          .group(group)
          .channel(NioSocketChannel.class)
          .handler(
              new ChannelInitializer<>() {
                @Override
                protected void initChannel(Channel channel) {
                  channel.pipeline().addLast(new ValueDecoder(), new ValueEncoder(), exchange);
                }
              })
          .connect(InetAddress.getLoopbackAddress(), port)
          .get();
      return exchange.reply.get();
    } finally {
      group.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
    }
  }

  private static final class Exchange extends SimpleChannelInboundHandler<RespValue> {
    final CompletableFuture<RespValue> reply = new CompletableFuture<>();
    private final RespValue command;

    Exchange(RespValue command) {
      this.command = command;
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // A void promise fails through exceptionCaught.
    public void channelActive(ChannelHandlerContext context) {
      context.writeAndFlush(command, context.voidPromise());
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, RespValue value) {
      reply.complete(value);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      reply.completeExceptionally(cause);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      reply.completeExceptionally(new EOFException("the server closed the connection"));
    }
  }
}
