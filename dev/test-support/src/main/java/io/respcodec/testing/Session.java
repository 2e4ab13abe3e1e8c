package io.respcodec.testing;

import static io.respcodec.testing.Bytes.latin1;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A connection to a real server, and the data that it holds in a form that all servers share. */
public final class Session implements AutoCloseable {
  private final Socket socket;
  private final InputStream in;
  private final OutputStream out;

  public Session(RedisServer server) throws IOException {
    socket = new Socket(InetAddress.getLoopbackAddress(), server.port());
    socket.setTcpNoDelay(true);
    in = new BufferedInputStream(socket.getInputStream());
    out = new BufferedOutputStream(socket.getOutputStream());
  }

  /** Returns the data of a server that is then stopped. */
  public static Map<String, String> dataOf(RedisServer server) throws IOException {
    try (server;
        var session = new Session(server)) {
      return session.data();
    }
  }

  /** Sends a command whose words are Latin-1 text, and returns the reply, which may be an error. */
  public Reply attempt(Object... words) throws IOException {
    return pipeline(List.of(List.of(words))).get(0);
  }

  public Reply call(Object... words) throws IOException {
    return attempt(words).orFail();
  }

  /** Sends commands whose words have no spaces. */
  public void run(String... lines) throws IOException {
    for (String line : lines) {
      call((Object[]) line.split(" ", -1));
    }
  }

  public List<Reply> pipeline(List<? extends List<?>> commands) throws IOException {
    for (List<?> words : commands) {
      out.write(latin1("*" + words.size() + "\r\n"));
      for (Object word : words) {
        String text = word.toString();
        out.write(latin1("$" + text.length() + "\r\n" + text + "\r\n"));
      }
    }
    out.flush();
    List<Reply> replies = new ArrayList<>();
    while (replies.size() < commands.size()) {
      replies.add(Reply.read(in));
    }
    return replies;
  }

  /** Rewrites the AOF, so that everything so far is in its base. */
  public void rewrite() throws IOException, InterruptedException {
    call("BGREWRITEAOF");
    while (call("INFO", "persistence")
        .asString()
        .matches("(?s).*aof_rewrite_(in_progress|scheduled):1.*")) {
      Thread.sleep(2);
    }
  }

  /** Returns each key's type, expiry and value, by {@code DATABASE/NAME}. */
  public Map<String, String> data() throws IOException {
    Map<String, String> data = new TreeMap<>();
    for (String line :
        call("INFO", "keyspace")
            .asString()
            .lines()
            .filter(each -> each.startsWith("db"))
            .toList()) {
      String database = line.substring(2, line.indexOf(':'));
      call("SELECT", database);
      List<String> keys = texts(call("KEYS", "*"));
      List<Reply> types = pipeline(keys.stream().map(key -> List.of("TYPE", key)).toList());
      List<Reply> times = pipeline(keys.stream().map(key -> List.of("PEXPIRETIME", key)).toList());
      List<Reply> values =
          pipeline(
              IntStream.range(0, keys.size())
                  .mapToObj(i -> reading(types.get(i).asString(), keys.get(i)))
                  .toList());
      boolean fieldsExpire = !attempt("HPEXPIRETIME", "no such key", "FIELDS", 1, "f").isError();
      for (int i = 0; i < keys.size(); i++) {
        String type = types.get(i).asString();
        String value = describe(type, keys.get(i), values.get(i), fieldsExpire);
        data.put(database + "/" + keys.get(i), type + " " + times.get(i) + " " + value);
      }
    }
    call("SELECT", 0);
    return data;
  }

  private static List<String> reading(String type, String key) {
    return switch (type) {
      case "string" -> List.of("GET", key);
      case "list" -> List.of("LRANGE", key, "0", "-1");
      case "set" -> List.of("SMEMBERS", key);
      case "zset" -> List.of("ZRANGE", key, "0", "-1", "WITHSCORES");
      case "hash" -> List.of("HGETALL", key);
      default -> List.of("XINFO", "STREAM", key, "FULL", "COUNT", "0");
    };
  }

  private String describe(String type, String key, Reply value, boolean fieldsExpire)
      throws IOException {
    if (!type.matches("set|zset|hash")) {
      return type.equals("stream") ? stream(value) : value.toString();
    }
    List<String> items = texts(value);
    if (type.equals("set")) {
      return new TreeSet<>(items).toString();
    }
    Map<String, String> pairs = new TreeMap<>();
    for (int i = 0; i < items.size(); i += 2) {
      // Servers print doubles differently, and lose the sign of a zero in a listpack.
      String second = items.get(i + 1);
      pairs.put(
          items.get(i),
          type.equals("zset")
              ? "" + (Double.parseDouble(second.replace("inf", "Infinity")) + 0.0)
              : second);
    }
    if (type.equals("hash") && fieldsExpire) {
      List<Object> asked = new ArrayList<>(List.of("HPEXPIRETIME", key, "FIELDS", pairs.size()));
      asked.addAll(pairs.keySet());
      Iterator<Reply> times = call(asked.toArray()).asList().iterator();
      pairs.replaceAll((field, content) -> (content + "@" + times.next()).replaceFirst("@-1$", ""));
    }
    return pairs.toString();
  }

  private static String stream(Reply info) {
    var text =
        new StringBuilder(
            fields(info, "entries", "last-generated-id", "max-deleted-entry-id", "entries-added"));
    for (Reply group : field(info, "groups").asList()) {
      text.append(fields(group, "name", "last-delivered-id", "entries-read", "pending"));
      field(group, "consumers")
          .asList()
          .forEach(consumer -> text.append(fields(consumer, "name", "pending")));
    }
    return text.toString();
  }

  private static String fields(Reply pairs, String... names) {
    return Stream.of(names).map(name -> name + "=" + field(pairs, name)).toList().toString();
  }

  private static Reply field(Reply pairs, String name) {
    return pairs.asList().get(pairs.asList().indexOf(new Reply('$', name, List.of())) + 1);
  }

  private static List<String> texts(Reply list) {
    return list.asList().stream().map(Reply::toString).toList();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
