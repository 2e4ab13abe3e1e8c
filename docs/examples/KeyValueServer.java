import static java.nio.channels.SelectionKey.OP_ACCEPT;
import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.RespBulkString;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.RespPush;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandOptions;
import io.respcodec.command.CommandTable;
import io.respcodec.command.Hello;
import io.respcodec.command.ServerInfo;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.ReadStatus;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.RespOutput;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.AofWriter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/** A Redis-compatible server on one thread: strings, hashes and pub/sub. See docs/servers.md. */
public final class KeyValueServer {
  /** A client with this many bytes of unsent replies is not read from. */
  private static final int PAUSE_AT = 1 << 20;

  /** A subscriber this far behind is dropped, since pausing it does not stop the publishers. */
  private static final int DROP_AT = 32 << 20;

  private static final long NEVER = Long.MAX_VALUE;
  private static final CommandOptions SET_OPTIONS =
      CommandOptions.of("NX | XX", "GET", "EX seconds | PX milliseconds | PXAT time | KEEPTTL");

  private interface Handler {
    void handle(Connection client, Command command, RespWriter out);
  }

  private record Entry(Object value, long expiresAt) {}

  private record Hash(Map<RespBulkString, RespBulkString> fields) {}

  private final Map<RespBulkString, Entry> keys = new HashMap<>();
  private final Map<RespBulkString, Set<Connection>> subscribers = new HashMap<>();
  private long lastId;

  /** Null if there is no AOF directory, and while its commands are being loaded. */
  private AofWriter aof;

  private final CommandTable<Handler> commands =
      CommandTable.<Handler>builder()
          .add("ping", -1, this::ping)
          .add("echo", 2, (client, command, out) -> out.value(command.value(1)))
          .add("quit", -1, this::quit)
          .add("hello", -1, this::hello)
          .add("get", 2, (client, command, out) -> out.value(stringOrNull(command.value(1))))
          .add("set", -3, this::set)
          .add("del", -2, this::del)
          .add("incr", 2, this::incr)
          .add("hset", -4, this::hset)
          .add("hgetall", 2, this::hgetall)
          .add("subscribe", -2, this::subscribe)
          .add("publish", 3, this::publish)
          .build();

  public static void main(String[] args) {
    boolean hasPort = (args.length == 1 || args.length == 2) && args[0].matches("\\d{1,5}");
    if (!hasPort || Integer.parseInt(args[0]) > 65535) {
      System.err.println("usage: KeyValueServer PORT [AOF_DIRECTORY] (port 0 picks a free one)");
      System.exit(2);
    }
    var server = new KeyValueServer();
    try {
      server.aof = args.length == 2 ? server.load(Path.of(args[1])) : null;
    } catch (IOException | CommandException e) {
      System.err.println("cannot load " + args[1] + ": " + e.getMessage());
      System.exit(1);
    }
    try {
      server.run(Integer.parseInt(args[0]));
    } catch (IOException e) {
      System.err.println("cannot serve on port " + args[0] + ": " + e.getMessage());
      System.exit(1);
    }
  }

  private AofWriter load(Path directory) throws IOException {
    AofWriter writer = AofWriter.open(directory); // First, as it cuts a tail that a crash tore.
    var replies = new RespWriter(RespVersion.RESP2);
    try (var reader = AofReader.open(directory)) {
      reader.replay(
          command -> {
            if (!command.equals(Command.of("SELECT", "0"))) {
              commands.lookup(command).handle(null, command, replies);
              replies.clear();
            }
          });
    }
    return writer;
  }

  /** Logs a write before it is applied, so that one that cannot be logged has no effect. */
  private void log(Supplier<Command> effect) {
    try {
      if (aof != null) {
        aof.append(0, effect.get());
      }
    } catch (IOException e) {
      throw new CommandException("MISCONF Errors writing to the AOF file: " + e.getMessage());
    }
  }

  private void run(int port) throws IOException {
    try (var selector = Selector.open();
        var listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 1024);
      listener.configureBlocking(false).register(selector, OP_ACCEPT);
      System.out.println("Listening on port " + listener.socket().getLocalPort());
      while (true) {
        selector.select(
            key -> {
              if (key.attachment() instanceof Connection client) {
                client.serve();
              } else {
                accept(listener, selector);
              }
            });
      }
    }
  }

  private void accept(ServerSocketChannel listener, Selector selector) {
    try {
      for (SocketChannel channel; (channel = listener.accept()) != null; ) {
        channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
        SelectionKey key = channel.register(selector, OP_READ);
        key.attach(new Connection(channel, key));
      }
    } catch (IOException e) {
      System.err.println("cannot accept a connection: " + e.getMessage());
    }
  }

  private final class Connection {
    final long id = ++lastId;
    final Set<RespBulkString> channels = new HashSet<>();
    final SelectionKey key;
    final RespInput input;
    final RespOutput output;
    final RespWriter out;
    boolean closing;

    Connection(SocketChannel channel, SelectionKey key) {
      this.key = key;
      input = RespInput.of(channel);
      output = RespOutput.of(channel);
      out = output.writer();
    }

    void serve() {
      try {
        answerRequests();
        // Requests may be left in the input's buffer, so a pause ends with OP_WRITE, not OP_READ.
        boolean paused = !takesRequests();
        boolean sent = output.flush();
        if (closing && sent) {
          close();
        } else {
          key.interestOps(paused ? OP_WRITE : sent ? OP_READ : OP_READ | OP_WRITE);
        }
      } catch (IOException e) {
        close();
      }
    }

    boolean takesRequests() {
      return !closing && out.pendingBytes() < PAUSE_AT;
    }

    /** Answers all that one read brings, so that a pipeline costs one read and one write. */
    void answerRequests() throws IOException {
      try {
        ReadStatus status = takesRequests() ? input.readCommand() : ReadStatus.NOTHING_YET;
        closing |= status == ReadStatus.END;
        if (status == ReadStatus.READY) {
          do {
            execute(input.command());
          } while (takesRequests() && input.readBufferedCommand());
        }
      } catch (RespProtocolException e) {
        if (e.kind() != RespProtocolException.Kind.TRUNCATED) {
          out.value(e.reply());
        }
        closing = true;
      }
    }

    void execute(Command command) {
      if (command.looksLikeHttp()) {
        closing = true;
        return;
      }
      try {
        Handler handler = commands.lookup(command);
        if (onlyListens()
            && !(command.is(0, "SUBSCRIBE") || command.is(0, "PING") || command.is(0, "QUIT"))) {
          throw new CommandException(
              "ERR Can't execute '"
                  + command.string(0).toLowerCase(Locale.ROOT)
                  + "': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed"
                  + " in this context");
        }
        handler.handle(this, command, out);
      } catch (CommandException e) {
        out.value(e.reply());
      }
    }

    /** RESP2 cannot tell a message from a reply, so its subscribers get few commands. */
    boolean onlyListens() {
      return !channels.isEmpty() && out.version() == RespVersion.RESP2;
    }

    void close() {
      closing = true;
      out.clear();
      for (RespBulkString channel : channels) {
        subscribers.get(channel).remove(this);
        subscribers.remove(channel, Set.of());
      }
      channels.clear();
      try {
        key.channel().close();
      } catch (IOException e) {
        System.err.println("cannot close connection " + id + ": " + e.getMessage());
      }
    }
  }

  private void ping(Connection client, Command command, RespWriter out) {
    if (command.size() > 2) {
      throw CommandException.wrongArity(command);
    } else if (client.onlyListens()) {
      out.arrayHeader(2).bulk("pong").bulk(command.size() == 2 ? command.bytes(1) : new byte[0]);
    } else if (command.size() == 2) {
      out.value(command.value(1));
    } else {
      out.simple("PONG");
    }
  }

  private void quit(Connection client, Command command, RespWriter out) {
    out.ok();
    client.closing = true;
  }

  private void hello(Connection client, Command command, RespWriter out) {
    Hello hello = Hello.parse(command);
    // Like a Redis with no password set, this has one user, who may give any password.
    if (!hello.username().orElse("default").equals("default")) {
      throw Hello.wrongPassword();
    }
    hello.acceptAuthenticated(out, ServerInfo.of("key-value-example", "7.0.0", client.id));
  }

  private void set(Connection client, Command command, RespWriter out) {
    CommandOptions.Found options = SET_OPTIONS.read(command, 3);
    long expiresAt = NEVER;
    if (options.has("EX")) {
      expiresAt =
          deadline(command.asLong(options.valueIndex("EX")), 1000, System.currentTimeMillis());
    } else if (options.has("PX")) {
      expiresAt = deadline(command.asLong(options.valueIndex("PX")), 1, System.currentTimeMillis());
    } else if (options.has("PXAT")) {
      expiresAt = deadline(command.asLong(options.valueIndex("PXAT")), 1, 0);
    }
    RespBulkString key = command.value(1);
    RespValue previous = options.has("GET") ? stringOrNull(key) : null;
    Entry old = find(key);
    boolean refused = options.has(old == null ? "XX" : "NX");
    if (!refused) {
      boolean keepsTtl = old != null && options.has("KEEPTTL");
      putString(key, command.value(2), keepsTtl ? old.expiresAt() : expiresAt);
    }
    out.value(previous != null ? previous : refused ? RespNull.NULL : RespSimpleString.OK);
  }

  private static long deadline(long amount, long unitMillis, long from) {
    if (amount <= 0 || amount > (NEVER - from) / unitMillis) {
      throw new CommandException("ERR invalid expire time in 'set' command");
    }
    return from + amount * unitMillis;
  }

  /** The log gets the outcome, with an absolute expiry, so that it loads the same at any time. */
  private void putString(RespBulkString key, RespBulkString value, long expiresAt) {
    if (expiresAt == NEVER) {
      log(() -> Command.of("SET", key.bytes(), value.bytes()));
    } else {
      log(() -> Command.of("SET", key.bytes(), value.bytes(), word("PXAT"), word(expiresAt)));
    }
    keys.put(key, new Entry(value, expiresAt));
  }

  private static byte[] word(Object text) {
    return text.toString().getBytes(US_ASCII);
  }

  private void del(Connection client, Command command, RespWriter out) {
    log(() -> command);
    int removed = 0;
    for (int i = 1; i < command.size(); i++) {
      RespBulkString key = command.value(i);
      removed += find(key) == null ? 0 : 1;
      keys.remove(key);
    }
    out.integer(removed);
  }

  private void incr(Connection client, Command command, RespWriter out) {
    RespBulkString key = command.value(1);
    Entry old = find(key);
    long number = old == null ? 0 : Command.parseLong(as(RespBulkString.class, old).bytes());
    if (number == Long.MAX_VALUE) {
      throw new CommandException("ERR increment or decrement would overflow");
    }
    RespBulkString next = RespBulkString.of(Long.toString(number + 1));
    putString(key, next, old == null ? NEVER : old.expiresAt());
    out.integer(number + 1);
  }

  private void hset(Connection client, Command command, RespWriter out) {
    if (command.size() % 2 != 0) {
      throw CommandException.wrongArity(command);
    }
    Entry entry = find(command.value(1));
    if (entry == null) {
      log(() -> Command.of("DEL", command.bytes(1))); // Redis loads expired keys too.
      entry = new Entry(new Hash(new LinkedHashMap<>()), NEVER);
    }
    Map<RespBulkString, RespBulkString> fields = as(Hash.class, entry).fields();
    log(() -> command);
    keys.put(command.value(1), entry);
    int before = fields.size();
    for (int i = 2; i < command.size(); i += 2) {
      fields.put(command.value(i), command.value(i + 1));
    }
    out.integer(fields.size() - before);
  }

  private void hgetall(Connection client, Command command, RespWriter out) {
    Entry entry = find(command.value(1));
    out.value(entry == null ? RespMap.of() : RespMap.of(as(Hash.class, entry).fields()));
  }

  private void subscribe(Connection client, Command command, RespWriter out) {
    for (int i = 1; i < command.size(); i++) {
      RespBulkString channel = command.value(i);
      client.channels.add(channel);
      subscribers.computeIfAbsent(channel, unused -> new LinkedHashSet<>()).add(client);
      out.pushHeader(3).bulk("subscribe").value(channel).integer(client.channels.size());
    }
  }

  private void publish(Connection client, Command command, RespWriter out) {
    RespBulkString channel = command.value(1);
    RespPush message = RespPush.of(RespBulkString.of("message"), channel, command.value(2));
    List<Connection> receivers = List.copyOf(subscribers.getOrDefault(channel, Set.of()));
    for (Connection receiver : receivers) {
      if (receiver.out.pendingBytes() >= DROP_AT) {
        receiver.close();
      } else {
        receiver.out.value(message);
        receiver.key.interestOpsOr(OP_WRITE);
      }
    }
    out.integer(receivers.size());
  }

  /** Returns a key's entry, or null. An expired key is removed when it is next looked for. */
  private Entry find(RespBulkString key) {
    Entry entry = keys.get(key);
    if (entry != null
        && entry.expiresAt() != NEVER
        && entry.expiresAt() < System.currentTimeMillis()) {
      keys.remove(key);
      return null;
    }
    return entry;
  }

  private RespValue stringOrNull(RespBulkString key) {
    Entry entry = find(key);
    return entry == null ? RespNull.NULL : as(RespBulkString.class, entry);
  }

  private static <T> T as(Class<T> type, Entry entry) {
    if (!type.isInstance(entry.value())) {
      throw new CommandException(
          "WRONGTYPE Operation against a key holding the wrong kind of value");
    }
    return type.cast(entry.value());
  }
}
