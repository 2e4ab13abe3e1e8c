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
import io.respcodec.command.CommandInfo;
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
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A Redis-compatible server on one selector thread, with strings, hashes, pub/sub and an optional
 * append-only file. See docs/servers.md.
 *
 * <p>Usage: {@code KeyValueServer PORT [AOF_DIRECTORY]}
 *
 * <p>Given a directory, it logs each write before it applies it, and syncs the log once a second.
 * It can also load a real server's AOF of strings and hashes, with its base file and expiries. It
 * refuses to start if the log has another type, command or database, or a field with an expiry.
 *
 * <p>The example takes these shortcuts. It listens on loopback without a password or TLS, has no
 * memory limit, never rewrites its log, and removes an expired key only when that key is next used.
 */
public final class KeyValueServer {
  /** A client with this many bytes of unsent replies is paused: none of its commands run. */
  private static final int PAUSE_AT = 1 << 20;

  /** A paused client is still read from until this many bytes of its requests wait. */
  private static final int MAX_QUEUED_INPUT = 64 << 20;

  /** A subscriber this far behind is dropped, since pausing it does not stop the publishers. */
  private static final int DROP_AT = 32 << 20;

  /** Clients ask whether a server is still loading, and choose commands by its version. */
  private static final String INFO =
      "# Server\r\nredis_version:7.0.0\r\n\r\n# Persistence\r\nloading:0\r\n";

  private interface Handler {
    void handle(Connection client, Command command, RespWriter out);
  }

  private final Store store = new Store();
  private final Map<RespBulkString, Set<Connection>> subscribers = new HashMap<>();
  private long lastId;

  /** The commands about a connection. All others go to the store. */
  private final CommandTable<Handler> commands =
      CommandTable.<Handler>builder()
          .add("ping", -1, this::ping)
          .add("echo", 2, (client, command, out) -> out.value(command.value(1)))
          .add("quit", -1, this::quit)
          .add("hello", -1, this::hello)
          .add("info", -1, (client, command, out) -> out.verbatim("txt", INFO))
          .add("subscribe", -2, this::subscribe)
          .add("unsubscribe", -1, this::unsubscribe)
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
      if (args.length == 2) {
        server.store.load(Path.of(args[1]));
      }
    } catch (IOException e) {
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

  /**
   * A socket's input, which can be read ahead while the client is paused. Clients such as Jedis
   * write a whole pipeline before they read a reply, so they would hang if the server stopped
   * reading.
   */
  private static final class InputQueue implements ReadableByteChannel {
    private static final int CHUNK = 64 << 10;

    private final SocketChannel socket;

    /** Each chunk's unread bytes lie between its position and its limit. */
    private final Deque<ByteBuffer> chunks = new ArrayDeque<>();

    InputQueue(SocketChannel socket) {
      this.socket = socket;
    }

    boolean isEmpty() {
      return chunks.isEmpty();
    }

    /** Queues what has arrived. Returns false if the queue is full or the input has ended. */
    boolean readAhead() throws IOException {
      while (chunks.size() < MAX_QUEUED_INPUT / CHUNK) {
        boolean needsChunk = chunks.isEmpty() || chunks.getLast().limit() == CHUNK;
        ByteBuffer chunk = needsChunk ? ByteBuffer.allocate(CHUNK).limit(0) : chunks.getLast();
        int count = socket.read(chunk.duplicate().clear().position(chunk.limit()));
        if (count <= 0) {
          return count == 0;
        }
        chunk.limit(chunk.limit() + count);
        if (needsChunk) {
          chunks.add(chunk);
        }
      }
      return false;
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
      ByteBuffer first = chunks.peek();
      if (first == null) {
        return socket.read(target);
      }
      int count = Math.min(first.remaining(), target.remaining());
      target.put(first.slice(first.position(), count));
      if (!first.position(first.position() + count).hasRemaining()) {
        chunks.remove();
      }
      return count;
    }

    @Override
    public boolean isOpen() {
      return socket.isOpen();
    }

    @Override
    public void close() throws IOException {
      socket.close();
    }
  }

  private final class Connection {
    final long id = ++lastId;
    final Set<RespBulkString> channels = new HashSet<>();
    final SelectionKey key;
    final InputQueue queue;
    final RespInput input;
    final RespOutput output;
    final RespWriter out;
    boolean closing;

    Connection(SocketChannel channel, SelectionKey key) {
      this.key = key;
      queue = new InputQueue(channel);
      input = RespInput.of(queue);
      output = RespOutput.of(channel);
      out = output.writer();
    }

    void serve() {
      try {
        answerRequests();
        boolean paused = !takesRequests();
        boolean wantsInput = !paused || queue.readAhead();
        boolean sent = output.flush();
        if (closing && sent) {
          close();
        } else {
          // The selector cannot see requests that were already read, so OP_WRITE resumes them.
          boolean hasWork = paused || !sent || !queue.isEmpty();
          key.interestOps((wantsInput ? OP_READ : 0) | (hasWork ? OP_WRITE : 0));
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
        if (commands.find(command) == null) {
          var action = store.commands.lookup(command);
          requireAllowed(command);
          action.accept(command, out);
        } else {
          Handler handler = commands.lookup(command);
          requireAllowed(command);
          handler.handle(this, command, out);
        }
      } catch (CommandException e) {
        out.value(e.reply());
      }
    }

    void requireAllowed(Command command) {
      if (onlyListens()
          && Stream.of("SUBSCRIBE", "UNSUBSCRIBE", "PING", "QUIT")
              .noneMatch(name -> command.is(0, name))) {
        throw new CommandException(
            "ERR Can't execute '"
                + command.string(0).toLowerCase(Locale.ROOT)
                + "': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed"
                + " in this context");
      }
    }

    /** A RESP2 client cannot tell a message from a reply, so a subscriber gets few commands. */
    boolean onlyListens() {
      return !channels.isEmpty() && out.version() == RespVersion.RESP2;
    }

    void leave(RespBulkString channel) {
      if (channels.remove(channel)) {
        subscribers.get(channel).remove(this);
        subscribers.remove(channel, Set.of());
      }
    }

    void close() {
      closing = true;
      out.clear();
      List.copyOf(channels).forEach(this::leave);
      try {
        queue.close();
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

  private void subscribe(Connection client, Command command, RespWriter out) {
    for (RespBulkString channel : arguments(command, 1)) {
      client.channels.add(channel);
      subscribers.computeIfAbsent(channel, unused -> new LinkedHashSet<>()).add(client);
      out.pushHeader(3).bulk("subscribe").value(channel).integer(client.channels.size());
    }
  }

  private void unsubscribe(Connection client, Command command, RespWriter out) {
    List<RespBulkString> channels =
        command.size() > 1 ? arguments(command, 1) : List.copyOf(client.channels);
    for (RespBulkString channel : channels) {
      client.leave(channel);
      out.pushHeader(3).bulk("unsubscribe").value(channel).integer(client.channels.size());
    }
    if (channels.isEmpty()) {
      out.pushHeader(3).bulk("unsubscribe").nullValue().integer(0);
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

  private static List<RespBulkString> arguments(Command command, int from) {
    return IntStream.range(from, command.size()).mapToObj(command::value).toList();
  }

  /**
   * The keys, their commands and their log. A write is checked, then logged, then applied, so one
   * that cannot be logged has no effect.
   */
  private static final class Store {
    private static final long NEVER = Long.MAX_VALUE;
    private static final CommandOptions SET_OPTIONS =
        CommandOptions.of("NX | XX", "GET", "EX seconds | PX milliseconds | PXAT time | KEEPTTL");
    private static final CommandOptions EXPIRE_OPTIONS = CommandOptions.of("NX | XX", "GT | LT");
    private static final CommandOptions FLUSH_OPTIONS = CommandOptions.of("ASYNC | SYNC");

    private record Entry(Object value, long expiresAt) {
      boolean hasExpired() {
        return expiresAt != NEVER && expiresAt < System.currentTimeMillis();
      }
    }

    private record Hash(Map<RespBulkString, RespBulkString> fields) {}

    private final Map<RespBulkString, Entry> keys = new HashMap<>();
    private boolean loading;

    /** The database that the log being loaded has selected. */
    private long database;

    /** Null if there is no AOF directory, and while its commands are being loaded. */
    private AofWriter aof;

    final CommandTable<BiConsumer<Command, RespWriter>> commands =
        CommandTable.<BiConsumer<Command, RespWriter>>builder()
            .add("get", 2, (c, out) -> out.value(orNull(string(c.value(1)))))
            .add("set", -3, this::set)
            .add("setnx", 3, this::setnx)
            .add("mset", -3, this::mset)
            .add("append", 3, this::append)
            .add("incr", 2, (c, out) -> out.integer(add(c, 1)))
            .add("decr", 2, (c, out) -> out.integer(add(c, -1)))
            .add("incrby", 3, (c, out) -> out.integer(add(c, c.asLong(2))))
            .add("decrby", 3, (c, out) -> out.integer(add(c, negated(c.asLong(2)))))
            .add("hget", 3, (c, out) -> out.value(orNull(fields(c).get(c.value(2)))))
            .add("hgetall", 2, (c, out) -> out.value(RespMap.of(fields(c))))
            .add("hset", -4, (c, out) -> out.integer(hset(c)))
            .add("hmset", -4, this::hmset)
            .add(
                "hsetnx",
                4,
                (c, out) -> out.integer(fields(c).containsKey(c.value(2)) ? 0 : hset(c)))
            .add("hincrby", 4, this::hincrby)
            .add("hdel", -3, this::hdel)
            .add("del", -2, this::del)
            .add("unlink", -2, this::del)
            .add("flushall", -1, this::flush)
            .add("flushdb", -1, this::flush)
            .add("pexpireat", -3, this::pexpireat)
            .add("persist", 2, this::persist)
            .add("ttl", 2, (c, out) -> out.integer(timeLeft(c, 1000)))
            .add("pttl", 2, (c, out) -> out.integer(timeLeft(c, 1)))
            .build();

    void load(Path directory) throws IOException {
      AofWriter writer =
          AofWriter.open(directory); // This first truncates a half-written last command.
      var replies = new RespWriter(RespVersion.RESP2);
      loading = true;
      try (var reader = AofReader.open(directory)) {
        reader.plainCommands().replay(command -> replay(command, replies));
      }
      loading = false;
      aof = writer;
    }

    /** The reader gives only whole transactions, so their MULTI and EXEC have nothing to do. */
    private void replay(Command command, RespWriter replies) throws IOException {
      if (command.is(0, "SELECT")) {
        database = command.asLong(1);
      } else if (command.is(0, "HSETEX") && command.size() == 7 && command.is(2, "KEEPTTL")) {
        // HSETEX key KEEPTTL FIELDS 1 field value is how Redis 8 logs HINCRBYFLOAT.
        replay(Command.of("HSET", command.bytes(1), command.bytes(5), command.bytes(6)), replies);
      } else if (!command.is(0, "MULTI") && !command.is(0, "EXEC")) {
        try {
          if (database != 0 && !command.is(0, "FLUSHALL")) {
            throw new CommandException("it is for database " + database + ", and only 0 exists");
          }
          commands.lookup(command).accept(command, replies);
          replies.clear();
        } catch (CommandException e) {
          CommandInfo info = CommandInfo.find(command);
          int[] indexes = info == null ? new int[0] : info.keyIndexes(command);
          String key = indexes.length == 0 ? "" : " on the key " + command.value(indexes[0]);
          throw new IOException(command.value(0) + key + ": " + e.getMessage(), e);
        }
      }
    }

    private void log(Command write) {
      try {
        if (aof != null) {
          aof.append(0, write);
        }
      } catch (IOException e) {
        throw new CommandException("MISCONF Errors writing to the AOF file: " + e.getMessage());
      }
    }

    /**
     * Returns a key's entry, or null. No key expires while the log is replayed, because later
     * commands in the log may have used it. The log has a DEL where a key really expired.
     */
    private Entry find(RespBulkString key) {
      Entry entry = keys.get(key);
      if (entry != null && !loading && entry.hasExpired()) {
        log(Command.of("DEL", key.bytes()));
        keys.remove(key);
        return null;
      }
      return entry;
    }

    private <T> T find(RespBulkString key, Class<T> type) {
      Entry entry = find(key);
      if (entry != null && !type.isInstance(entry.value())) {
        throw CommandException.wrongType();
      }
      return entry == null ? null : type.cast(entry.value());
    }

    private RespBulkString string(RespBulkString key) {
      return find(key, RespBulkString.class);
    }

    /** Returns the fields of the command's hash, or a new map for {@link #update} to store. */
    private Map<RespBulkString, RespBulkString> fields(Command command) {
      Hash hash = find(command.value(1), Hash.class);
      return hash == null ? new LinkedHashMap<>() : hash.fields();
    }

    /** Logs a command, and gives its key a value. The key keeps its expiry. */
    private void update(Command command, Object value) {
      log(command);
      keys.merge(
          command.value(1),
          new Entry(value, NEVER),
          (old, now) -> new Entry(value, old.expiresAt()));
    }

    private static RespValue orNull(RespValue value) {
      return value == null ? RespNull.NULL : value;
    }

    private void set(Command command, RespWriter out) {
      CommandOptions.Found options = SET_OPTIONS.read(command, 3);
      long expiresAt = NEVER;
      if (options.has("EX")) {
        expiresAt =
            deadline(command.asLong(options.valueIndex("EX")), 1000, System.currentTimeMillis());
      } else if (options.has("PX")) {
        expiresAt =
            deadline(command.asLong(options.valueIndex("PX")), 1, System.currentTimeMillis());
      } else if (options.has("PXAT")) {
        expiresAt = deadline(command.asLong(options.valueIndex("PXAT")), 1, 0);
      }
      RespBulkString key = command.value(1);
      RespValue previous = options.has("GET") ? orNull(string(key)) : null;
      Entry old = find(key);
      boolean refused = options.has(old == null ? "XX" : "NX");
      if (!refused) {
        expiresAt = old != null && options.has("KEEPTTL") ? old.expiresAt() : expiresAt;
        // The log gets an absolute time, so that it loads the same on any day.
        if (expiresAt != NEVER) {
          log(Command.of("SET", key.bytes(), command.bytes(2), word("PXAT"), word(expiresAt)));
        } else {
          log(command.size() == 3 ? command : Command.of("SET", key.bytes(), command.bytes(2)));
        }
        keys.put(key, new Entry(command.value(2), expiresAt));
      }
      out.value(previous != null ? previous : refused ? RespNull.NULL : RespSimpleString.OK);
    }

    private static long deadline(long amount, long unitMillis, long from) {
      if (amount <= 0 || amount > (NEVER - from) / unitMillis) {
        throw new CommandException("ERR invalid expire time in 'set' command");
      }
      return from + amount * unitMillis;
    }

    private static byte[] word(Object text) {
      return text.toString().getBytes(US_ASCII);
    }

    private void setnx(Command command, RespWriter out) {
      boolean absent = find(command.value(1)) == null;
      if (absent) {
        update(command, command.value(2));
      }
      out.integer(absent ? 1 : 0);
    }

    private void mset(Command command, RespWriter out) {
      if (command.size() % 2 == 0) {
        throw CommandException.wrongArity(command);
      }
      log(command);
      for (int i = 1; i < command.size(); i += 2) {
        keys.put(command.value(i), new Entry(command.value(i + 1), NEVER));
      }
      out.ok();
    }

    private void append(Command command, RespWriter out) {
      RespBulkString old = string(command.value(1));
      byte[] start = old == null ? new byte[0] : old.bytes();
      byte[] whole = Arrays.copyOf(start, start.length + command.length(2));
      System.arraycopy(command.bytes(2), 0, whole, start.length, command.length(2));
      update(command, RespBulkString.wrap(whole));
      out.integer(whole.length);
    }

    private long add(Command command, long amount) {
      long sum = sum(string(command.value(1)), amount);
      update(command, RespBulkString.wrap(word(sum)));
      return sum;
    }

    private static long sum(RespBulkString number, long amount) {
      try {
        return Math.addExact(number == null ? 0 : Command.parseLong(number.bytes()), amount);
      } catch (ArithmeticException e) {
        throw CommandException.overflow();
      }
    }

    private static long negated(long amount) {
      if (amount == Long.MIN_VALUE) {
        throw new CommandException("ERR decrement would overflow");
      }
      return -amount;
    }

    private int hset(Command command) {
      if (command.size() % 2 != 0) {
        throw CommandException.wrongArity(command);
      }
      var fields = fields(command);
      update(command, new Hash(fields));
      int before = fields.size();
      for (int i = 2; i < command.size(); i += 2) {
        fields.put(command.value(i), command.value(i + 1));
      }
      return fields.size() - before;
    }

    private void hmset(Command command, RespWriter out) {
      hset(command);
      out.ok();
    }

    private void hincrby(Command command, RespWriter out) {
      long amount = command.asLong(3);
      var fields = fields(command);
      long sum = sum(fields.get(command.value(2)), amount);
      update(command, new Hash(fields));
      fields.put(command.value(2), RespBulkString.wrap(word(sum)));
      out.integer(sum);
    }

    private void hdel(Command command, RespWriter out) {
      var fields = fields(command);
      log(command);
      int before = fields.size();
      arguments(command, 2).forEach(fields::remove);
      if (fields.isEmpty()) {
        keys.remove(command.value(1));
      }
      out.integer(before - fields.size());
    }

    private void del(Command command, RespWriter out) {
      var found =
          arguments(command, 1).stream().distinct().filter(key -> find(key) != null).toList();
      log(command);
      found.forEach(keys::remove);
      out.integer(found.size());
    }

    private void flush(Command command, RespWriter out) {
      FLUSH_OPTIONS.read(command, 1);
      log(command);
      keys.clear();
      out.ok();
    }

    private void pexpireat(Command command, RespWriter out) {
      CommandOptions.Found options = EXPIRE_OPTIONS.read(command, 3);
      long time = command.asLong(2);
      Entry old = find(command.value(1));
      boolean refused =
          old == null
              || options.has(old.expiresAt() == NEVER ? "XX" : "NX")
              || (options.has("GT") && time <= old.expiresAt())
              || (options.has("LT") && time >= old.expiresAt());
      out.integer(
          refused ? 0 : expire(Command.of("PEXPIREAT", command.bytes(1), word(time)), old, time));
    }

    private void persist(Command command, RespWriter out) {
      Entry old = find(command.value(1));
      out.integer(old == null || old.expiresAt() == NEVER ? 0 : expire(command, old, NEVER));
    }

    private int expire(Command command, Entry entry, long time) {
      log(command);
      keys.put(command.value(1), new Entry(entry.value(), time));
      return 1;
    }

    private long timeLeft(Command command, long unitMillis) {
      Entry entry = find(command.value(1));
      if (entry == null || entry.expiresAt() == NEVER) {
        return entry == null ? -2 : -1;
      }
      return (Math.max(entry.expiresAt() - System.currentTimeMillis(), 0) + unitMillis / 2)
          / unitMillis;
    }
  }
}
