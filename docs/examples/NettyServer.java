import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.respcodec.RespBulkString;
import io.respcodec.RespLimits;
import io.respcodec.RespNull;
import io.respcodec.RespPush;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandTable;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.encode.RespWriter;
import io.respcodec.netty.RespServerHandler;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A Redis-compatible server on Netty 4.2, for RESP2 and RESP3. It shows authentication, a blocking
 * command, pub/sub, transactions and subcommands. Each instance of this class serves one
 * connection. See docs/netty.md.
 *
 * <p>Usage: {@code NettyServer PORT [PASSWORD]}
 *
 * <p>The example takes these shortcuts. It listens on loopback without TLS, and other users of the
 * machine can see a password on the command line. One lock guards all the data. Keys never expire,
 * {@code SET} takes no options, a transaction cannot subscribe, and nothing limits the memory of
 * the data or of a transaction.
 */
public final class NettyServer extends RespServerHandler {
  /** A subscriber with this many unsent bytes is disconnected, as in Redis. */
  private static final int MAX_SUBSCRIBER_BACKLOG = 32 << 20;

  private static final AtomicLong LAST_ID = new AtomicLong();

  /**
   * A handler checks everything before it writes, so a refusal inside EXEC leaves no half reply.
   */
  private interface Handler {
    void handle(NettyServer connection, Command command, RespWriter out);
  }

  private static final CommandTable<Handler> COMMANDS =
      CommandTable.<Handler>builder()
          .add("auth", -2, NettyServer::auth)
          .add("hello", -1, NettyServer::hello)
          .add("ping", -1, NettyServer::ping)
          .add("echo", 2, (connection, command, out) -> out.value(command.value(1)))
          .add("quit", -1, NettyServer::quit)
          .add("client|id", 2, (connection, command, out) -> out.integer(connection.id))
          .add("client|getname", 2, (connection, command, out) -> out.value(connection.name))
          .add("client|setname", 3, NettyServer::setName)
          .add("get", 2, NettyServer::get)
          .add("set", 3, NettyServer::set)
          .add("del", -2, NettyServer::del)
          .add("lpush", -3, NettyServer::push)
          .add("rpush", -3, NettyServer::push)
          .add("llen", 2, NettyServer::llen)
          .add("lpop", 2, NettyServer::lpop)
          .add("blpop", -3, NettyServer::blpop)
          .add("subscribe", -2, NettyServer::subscribe)
          .add("unsubscribe", -1, NettyServer::unsubscribe)
          .add("publish", 3, NettyServer::publish)
          .add("multi", 1, NettyServer::multi)
          .add("exec", 1, NettyServer::exec)
          .add("discard", 1, NettyServer::discard)
          .build();

  private final Database database;

  /** The server's password, or null if it has none. */
  private final byte[] password;

  // The state of this connection. Only its own event loop uses these fields.
  private final long id = LAST_ID.incrementAndGet();
  private final Set<RespBulkString> subscriptions = new LinkedHashSet<>();
  private final Channel channel;
  private boolean authenticated;
  private RespValue name = RespNull.NULL;

  /** The commands since MULTI, or null outside a transaction. */
  private List<Command> transaction;

  private boolean transactionFailed;

  private NettyServer(Channel channel, Database database, byte[] password) {
    // A client that has not authenticated may send only small requests, and queue only a few.
    super(RespLimits.UNAUTHENTICATED);
    maxQueuedInput(1 << 20);
    this.channel = channel;
    this.database = database;
    this.password = password;
    if (password == null) {
      admit();
    }
  }

  public static void main(String[] args) throws InterruptedException {
    boolean hasPort = (args.length == 1 || args.length == 2) && args[0].matches("\\d{1,5}");
    if (!hasPort || Integer.parseInt(args[0]) > 65535) {
      System.err.println("usage: NettyServer PORT [PASSWORD] (port 0 picks a free one)");
      System.exit(2);
    }
    byte[] password = args.length == 2 ? args[1].getBytes(UTF_8) : null;
    var database = new Database();
    var group = new MultiThreadIoEventLoopGroup(NioIoHandler.newFactory());
    var server = new ServerBootstrap().group(group).channel(NioServerSocketChannel.class);
    // A client that shuts down its output, as nc -N does, still gets all its replies.
    server.childOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    server.childHandler(
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel channel) {
            channel.pipeline().addLast(new NettyServer(channel, database, password));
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
    Handler handler;
    try {
      handler = COMMANDS.lookup(command);
      requireAllowed(command, out);
    } catch (CommandException refusal) {
      if (command.is(0, "EXEC")) {
        transaction = null;
        String cause = refusal.reply().text().replaceFirst("^ERR ", "");
        throw new CommandException("EXECABORT Transaction discarded because of: " + cause);
      }
      transactionFailed |= transaction != null;
      throw refusal; // RespServerHandler sends it as the reply.
    }
    if (transaction != null && !isOneOf(command, "EXEC", "DISCARD", "MULTI", "QUIT")) {
      transaction.add(command.copy()); // The command itself is valid only during this call.
      out.simple("QUEUED");
      return;
    }
    synchronized (database) {
      handler.handle(this, command, out);
      database.serveBlockedClients();
    }
  }

  private void requireAllowed(Command command, RespWriter out) {
    if (!authenticated && !isOneOf(command, "AUTH", "HELLO", "QUIT")) {
      throw new CommandException("NOAUTH Authentication required.");
    }
    if (onlyListens(out) && !isOneOf(command, "SUBSCRIBE", "UNSUBSCRIBE", "PING", "QUIT")) {
      throw new CommandException(
          "ERR Can't execute '"
              + command.string(0).toLowerCase(Locale.ROOT)
              + "': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in"
              + " this context");
    }
    // These send one reply for each channel, which would not fit one element of EXEC's reply.
    if (transaction != null && isOneOf(command, "SUBSCRIBE", "UNSUBSCRIBE")) {
      throw new CommandException("ERR Command not allowed inside a transaction");
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) throws Exception {
    synchronized (database) {
      List.copyOf(subscriptions).forEach(this::leave);
    }
    super.channelInactive(context);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (!(cause instanceof IOException)) { // An IOException only means that the client has gone.
      System.getLogger("NettyServer").log(System.Logger.Level.ERROR, "connection " + id, cause);
    }
    var unused = context.close();
  }

  // ---- Authentication and other commands about the connection

  /** AUTH [user] password. This is what redis-cli -a and RESP2 clients send. */
  private void auth(Command command, RespWriter out) {
    if (command.size() > 3) {
      throw CommandException.syntaxError();
    }
    if (command.size() == 2 && password == null) {
      throw new CommandException(
          "ERR AUTH <password> called without any password configured for the default user."
              + " Are you sure your configuration is correct?");
    }
    logIn(command.size() == 3 ? command.string(1) : "default", command.bytes(command.size() - 1));
    out.ok();
  }

  private void hello(Command command, RespWriter out) {
    Hello hello = Hello.parse(command);
    hello.password().ifPresent(given -> logIn(hello.username().orElseThrow(), given));
    if (!authenticated) {
      throw Hello.notAuthenticated();
    }
    hello.clientName().ifPresent(this::rename);
    hello.acceptAuthenticated(out, ServerInfo.of("netty-example", "7.0.0", id));
  }

  private void logIn(String user, byte[] given) {
    // The time that isEqual takes does not reveal how much of the password was right.
    boolean matches = password == null || MessageDigest.isEqual(given, password);
    if (!matches || !user.equals("default")) {
      throw Hello.wrongPassword();
    }
    admit();
  }

  private void admit() {
    authenticated = true;
    parser().limits(RespLimits.DEFAULT);
    maxQueuedInput(64 << 20);
  }

  private void setName(Command command, RespWriter out) {
    if (!command.string(2).matches("[!-~]*")) {
      throw new CommandException(
          "ERR Client names cannot contain spaces, newlines or special characters.");
    }
    rename(command.string(2));
    out.ok();
  }

  private void rename(String text) {
    name = text.isEmpty() ? RespNull.NULL : RespBulkString.of(text);
  }

  private void ping(Command command, RespWriter out) {
    if (command.size() > 2) {
      throw CommandException.wrongArity(command);
    } else if (onlyListens(out)) {
      out.arrayHeader(2).bulk("pong").bulk(command.size() == 2 ? command.bytes(1) : new byte[0]);
    } else if (command.size() == 2) {
      out.value(command.value(1));
    } else {
      out.simple("PONG");
    }
  }

  private void quit(Command command, RespWriter out) {
    out.ok();
    closeAfterReply();
  }

  // ---- Strings and lists

  private void get(Command command, RespWriter out) {
    // Unlike bulk(bytes), value() does not copy a large string, so slow readers share one copy.
    RespBulkString value = database.find(command.value(1), RespBulkString.class);
    out.value(value == null ? RespNull.NULL : value);
  }

  private void set(Command command, RespWriter out) {
    database.keys.put(command.value(1), command.value(2));
    out.ok();
  }

  private void del(Command command, RespWriter out) {
    int removed = 0;
    for (RespBulkString key : arguments(command, 1, command.size())) {
      removed += database.keys.remove(key) == null ? 0 : 1;
    }
    out.integer(removed);
  }

  private void push(Command command, RespWriter out) {
    Deque<RespBulkString> list = database.listToPushTo(command.value(1));
    arguments(command, 2, command.size())
        .forEach(command.is(0, "LPUSH") ? list::addFirst : list::addLast);
    out.integer(list.size());
  }

  private void llen(Command command, RespWriter out) {
    ListValue list = database.find(command.value(1), ListValue.class);
    out.integer(list == null ? 0 : list.elements().size());
  }

  private void lpop(Command command, RespWriter out) {
    RespBulkString element = database.pop(command.value(1));
    out.value(element == null ? RespNull.NULL : element);
  }

  /** BLPOP key [key ...] timeout. */
  private void blpop(Command command, RespWriter out) {
    long millis = timeoutMillis(command);
    List<RespBulkString> keys = arguments(command, 1, command.size() - 1);
    for (RespBulkString key : keys) {
      RespBulkString element = database.pop(key);
      if (element != null) {
        out.arrayHeader(2).value(key).value(element);
        return;
      }
    }
    if (transaction != null) { // A transaction never blocks.
      out.nullArray();
      return;
    }
    // A push, the timeout and a disconnect race to finish this future, and only the first wins.
    var reply = new CompletableFuture<Consumer<RespWriter>>();
    database.block(keys, reply);
    if (millis > 0) {
      Runnable timeOut = () -> reply.complete(RespWriter::nullArray);
      Future<?> timer = channel.eventLoop().schedule(timeOut, millis, TimeUnit.MILLISECONDS);
      var unused = reply.whenComplete((result, failure) -> timer.cancel(false));
    }
    replyLater(reply);
  }

  private static long timeoutMillis(Command command) {
    double seconds;
    try {
      seconds = command.asDouble(command.size() - 1);
    } catch (CommandException e) {
      throw new CommandException("ERR timeout is not a float or out of range");
    }
    if (seconds < 0) {
      throw new CommandException("ERR timeout is negative");
    }
    if (seconds * 1000 >= Long.MAX_VALUE) {
      throw new CommandException("ERR timeout is out of range");
    }
    return (long) Math.ceil(seconds * 1000);
  }

  // ---- Pub/sub

  /** A RESP2 client cannot tell a message from a reply, so a subscriber gets few commands. */
  private boolean onlyListens(RespWriter out) {
    return !subscriptions.isEmpty() && out.version() == RespVersion.RESP2;
  }

  private void subscribe(Command command, RespWriter out) {
    for (RespBulkString topic : arguments(command, 1, command.size())) {
      subscriptions.add(topic);
      database.subscribers.computeIfAbsent(topic, unused -> new LinkedHashSet<>()).add(this);
      out.pushHeader(3).bulk("subscribe").value(topic).integer(subscriptions.size());
    }
  }

  private void unsubscribe(Command command, RespWriter out) {
    List<RespBulkString> topics =
        command.size() > 1 ? arguments(command, 1, command.size()) : List.copyOf(subscriptions);
    for (RespBulkString topic : topics) {
      leave(topic);
      out.pushHeader(3).bulk("unsubscribe").value(topic).integer(subscriptions.size());
    }
    if (topics.isEmpty()) {
      out.pushHeader(3).bulk("unsubscribe").nullValue().integer(0);
    }
  }

  private void leave(RespBulkString topic) {
    if (subscriptions.remove(topic)) {
      removeFromSet(database.subscribers, topic, this);
    }
  }

  private void publish(Command command, RespWriter out) {
    RespBulkString topic = command.value(1);
    RespPush message = RespPush.of(RespBulkString.of("message"), topic, command.value(2));
    Set<NettyServer> receivers = database.subscribers.getOrDefault(topic, Set.of());
    for (NettyServer receiver : receivers) {
      receiver.channel.eventLoop().execute(() -> receiver.deliver(topic, message));
    }
    out.integer(receivers.size());
  }

  /**
   * Runs on the subscriber's own event loop, where no UNSUBSCRIBE can come between the check and
   * the write. A message after the reply to UNSUBSCRIBE would be taken for the next command's
   * reply.
   */
  private void deliver(RespBulkString topic, RespPush message) {
    if (!subscriptions.contains(topic)) {
      return;
    }
    if (channel.bytesBeforeWritable() > MAX_SUBSCRIBER_BACKLOG) {
      var unused = channel.close();
    } else {
      var unused = channel.writeAndFlush(message);
    }
  }

  // ---- Transactions

  private void multi(Command command, RespWriter out) {
    if (transaction != null) {
      throw new CommandException("ERR MULTI calls can not be nested");
    }
    transaction = new ArrayList<>();
    transactionFailed = false;
    out.ok();
  }

  /** The caller holds the database's lock, so no other client sees part of the transaction. */
  private void exec(Command command, RespWriter out) {
    if (transaction == null) {
      throw new CommandException("ERR EXEC without MULTI");
    }
    if (transactionFailed) {
      out.error("EXECABORT Transaction discarded because of previous errors.");
    } else {
      out.arrayHeader(transaction.size());
      for (Command queued : transaction) {
        try {
          COMMANDS.lookup(queued).handle(this, queued, out);
        } catch (CommandException refusal) {
          out.value(refusal.reply()); // The other commands still run.
        }
      }
    }
    transaction = null;
  }

  private void discard(Command command, RespWriter out) {
    if (transaction == null) {
      throw new CommandException("ERR DISCARD without MULTI");
    }
    transaction = null;
    out.ok();
  }

  // ---- Helpers, and the state that all connections share

  private static boolean isOneOf(Command command, String... names) {
    return Stream.of(names).anyMatch(name -> command.is(0, name));
  }

  private static List<RespBulkString> arguments(Command command, int from, int to) {
    return IntStream.range(from, to).mapToObj(command::value).toList();
  }

  /** Removes a member from the set of a key, and the set from the map once it is empty. */
  private static <T> void removeFromSet(
      Map<RespBulkString, Set<T>> sets, RespBulkString key, T member) {
    Set<T> set = sets.get(key);
    if (set != null && set.remove(member) && set.isEmpty()) {
      sets.remove(key);
    }
  }

  private record ListValue(Deque<RespBulkString> elements) {}

  /** The keys, the subscribers and the blocked clients. Callers synchronize on this object. */
  private static final class Database {
    /** Each value is a RespBulkString or a ListValue. */
    final Map<RespBulkString, Object> keys = new HashMap<>();

    final Map<RespBulkString, Set<NettyServer>> subscribers = new HashMap<>();

    /** The replies that wait for each key, oldest first. */
    private final Map<RespBulkString, Set<CompletableFuture<Consumer<RespWriter>>>> blocked =
        new HashMap<>();

    /** The lists that the current command or transaction has pushed to. */
    private final Deque<RespBulkString> pushedTo = new ArrayDeque<>();

    <T> T find(RespBulkString key, Class<T> type) {
      Object value = keys.get(key);
      if (value != null && !type.isInstance(value)) {
        throw CommandException.wrongType();
      }
      return type.cast(value);
    }

    Deque<RespBulkString> listToPushTo(RespBulkString key) {
      keys.computeIfAbsent(key, unused -> new ListValue(new ArrayDeque<>()));
      ListValue list = find(key, ListValue.class);
      pushedTo.add(key);
      return list.elements();
    }

    /** Removes and returns the first element of a list, or returns null if there is no list. */
    RespBulkString pop(RespBulkString key) {
      ListValue list = find(key, ListValue.class);
      if (list == null) {
        return null;
      }
      if (list.elements().size() == 1) {
        keys.remove(key);
      }
      return list.elements().removeFirst();
    }

    void block(List<RespBulkString> lists, CompletableFuture<Consumer<RespWriter>> reply) {
      for (RespBulkString key : lists) {
        blocked.computeIfAbsent(key, unused -> new LinkedHashSet<>()).add(reply);
      }
      var unused = reply.whenComplete((result, failure) -> unblock(lists, reply));
    }

    /** Runs on the thread that finished the future, which may not hold the lock yet. */
    private synchronized void unblock(
        List<RespBulkString> lists, CompletableFuture<Consumer<RespWriter>> reply) {
      lists.forEach(key -> removeFromSet(blocked, key, reply));
    }

    /** Hands out new elements after a whole command or transaction, as Redis does. */
    void serveBlockedClients() {
      for (RespBulkString key; (key = pushedTo.poll()) != null; ) {
        serve(key);
      }
    }

    private void serve(RespBulkString key) {
      while (blocked.containsKey(key) && keys.get(key) instanceof ListValue list) {
        var reply = blocked.get(key).iterator().next();
        removeFromSet(blocked, key, reply);
        RespBulkString element = list.elements().getFirst();
        // This returns false if the client has timed out or gone, and the element then stays.
        if (reply.complete(out -> out.arrayHeader(2).value(key).value(element))) {
          pop(key);
        }
      }
    }
  }
}
