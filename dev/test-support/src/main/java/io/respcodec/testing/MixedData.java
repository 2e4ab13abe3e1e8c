package io.respcodec.testing;

import static io.respcodec.testing.Bytes.latin1;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Seeded commands that fill a server with every type. */
public final class MixedData {
  /** Far enough away that no test sees it come. */
  public static final long LATER = 4_102_444_800_000L;

  private final Random random;
  private long sent;
  private final List<List<Object>> commands = new ArrayList<>();

  public MixedData(long seed) {
    random = new Random(seed);
  }

  public void sendTo(Session session) throws IOException {
    for (int from = 0; from < commands.size(); from += 500) {
      int to = Math.min(commands.size(), from + 500);
      session.pipeline(commands.subList(from, to)).forEach(Reply::orFail);
    }
    commands.clear();
  }

  public MixedData add(Object... words) {
    List<Object> command = new ArrayList<>();
    for (Object word : words) {
      command.addAll(word instanceof List<?> several ? several : List.of(word));
    }
    commands.add(command);
    return this;
  }

  /** Adds keys of ordinary sizes, with now and then one that is larger than a page. */
  public MixedData ordinary(String prefix, int count) {
    for (int i = 0; i < count; i++) {
      String key = prefix + i;
      int items = 1 + random.nextInt(random.nextInt(150) == 0 ? 400 : 8);
      switch (random.nextInt(9)) {
        case 0 -> add("RPUSH", key, words(items));
        case 1 -> add("SADD", key, words(items));
        case 2 -> add("SADD", key, random.ints(items, 0, 70_000).boxed().toList());
        case 3 -> add("HSET", key, words(2 * items));
        case 4 ->
            words(items).forEach(member -> add("ZADD", key, random.nextInt(400) / 4.0, member));
        case 5 ->
            words(items)
                .forEach(
                    value -> add("XADD", key, 1_772_460_000_000L + 7 * sent++, "field", value));
        case 6 -> add("SET", key, binary(10 * items));
        default -> add("SET", key, String.join(" ", words(items)));
      }
      if (random.nextInt(5) == 0) {
        add("PEXPIREAT", key, LATER + i);
      }
    }
    return this;
  }

  /** Adds each type in each encoding, with integers and lengths at the edges of every width. */
  public MixedData edges(String prefix) {
    List<Object> integers = new ArrayList<>(List.of(0, 12, 13, Long.MIN_VALUE, Long.MAX_VALUE));
    for (int bits : List.of(7, 12, 15, 23, 31)) {
      integers.addAll(List.of((1L << bits) - 1, 1L << bits, -(1L << bits), -(1L << bits) - 1));
    }
    List<Object> small = new ArrayList<>(integers);
    small.addAll(
        List.of("", "007", "-0", "9223372036854775808", "\0\377\r\n", binary(63), binary(64)));
    List<Object> all = new ArrayList<>(small);
    Stream.of(125, 126, 4095, 4096, 16_377, 16_378, 16_379, 70_000)
        .forEach(length -> all.add(binary(length)));
    all.add("packs well ".repeat(9000));
    all.addAll(words(700));
    for (int i = 0; i < 45; i++) {
      add("SET", prefix + "string" + i, all.get(i)).add("SET", all.get(i), prefix);
    }
    for (int bits : List.of(15, 31, 63)) {
      add("SADD", prefix + "intset" + bits, -(1L << bits), 0, (1L << bits) - 1);
    }
    List<String> scores =
        List.of(
            "0",
            "0.1",
            "-1.5e-7",
            "1e21",
            "5e-324",
            "inf",
            "-inf",
            "9007199254740993",
            "4096",
            "1.7976931348623157e308");
    for (List<Object> items : List.of(small, all)) {
      String suffix = "" + items.size();
      add("RPUSH", prefix + "list" + suffix, items).add("SADD", prefix + "set" + suffix, items);
      for (int i = 0; i < items.size(); i++) {
        add("HSET", prefix + "hash" + suffix, items.get(i), items.get(items.size() - 1 - i));
        add("ZADD", prefix + "zset" + suffix, scores.get(i % scores.size()), items.get(i));
        add(
            "XADD",
            prefix + "stream" + suffix,
            (i + 1) + "-" + (1000 - i),
            i % 3 == 0 ? items.get(i) : "f",
            items.get(i));
      }
      add("PEXPIREAT", prefix + "hash" + suffix, LATER + random.nextInt(1000));
      groups(prefix + "stream" + suffix);
    }
    add("XGROUP", "CREATE", prefix + "never-used", "g", "$", "MKSTREAM");
    String emptied = prefix + "emptied";
    add("XADD", emptied, "18446744073709551615-18446744073709551615", "a", 1, "a", 2);
    add("XGROUP", "CREATE", emptied, "g", 0)
        .add("XREADGROUP", "GROUP", "g", "c", "STREAMS", emptied, ">");
    return add("XTRIM", emptied, "MAXLEN", 0);
  }

  /** Leaves pending entries of two groups whose messages are trimmed, deleted and still there. */
  private void groups(String key) {
    for (String group : List.of("first", "second")) {
      add("XGROUP", "CREATE", key, group, 0).add("XGROUP", "CREATECONSUMER", key, group, "idle");
      for (String consumer : List.of("b", "a", "b")) {
        add(
            "XREADGROUP",
            "GROUP",
            group,
            consumer,
            "COUNT",
            3 + random.nextInt(3),
            "STREAMS",
            key,
            ">");
      }
      add("XACK", key, group, (1 + random.nextInt(2)) + "-999");
    }
    add("XGROUP", "CREATE", key, "unread", "$");
    add("XTRIM", key, "MINID", 3).add("XDEL", key, "5-996", "8-993", "20-981");
  }

  private List<String> words(int count) {
    return Stream.generate(() -> Long.toString(random.nextLong() >>> (1 + random.nextInt(50)), 36))
        .limit(count)
        .toList();
  }

  private String binary(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return latin1(bytes);
  }
}
