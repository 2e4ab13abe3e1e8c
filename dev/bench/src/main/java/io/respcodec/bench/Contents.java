package io.respcodec.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Seeded keys and values that resemble an application's. Sizes are spread on a log scale. */
final class Contents {
  private static final List<String> WORDS =
      List.of(
          "order",
          "status",
          "pending",
          "customer",
          "total",
          "shipping",
          "blue",
          "created",
          "id",
          "title",
          "the",
          "warehouse",
          "price",
          "locale",
          "note",
          "account",
          "of",
          "delivery");
  private static final List<String> FOREIGN_WORDS =
      List.of("café", "Zürich", "señor", "Łódź", "Москва", "東京都", "서울", "€", "🙂");

  final Random random;

  Contents(long seed) {
    random = new Random(seed);
  }

  int size(int min, int max) {
    return (int) Math.min(max, min * Math.pow((max + 1.0) / min, random.nextDouble()));
  }

  /** Returns hexadecimal digits after {@code prefix}, from {@code min} to {@code max} in all. */
  String id(String prefix, int min, int max) {
    var id = new StringBuilder(prefix);
    for (int size = size(min, max); id.length() < size; ) {
      id.append(Character.forDigit(random.nextInt(16), 16));
    }
    return id.toString();
  }

  String key() {
    return id("app:item:", 15, 60);
  }

  /** Returns a JSON object. One in ten has a word that is not ASCII in every third field. */
  String json(int min, int max) {
    int size = size(min, max);
    boolean foreign = random.nextInt(10) == 0;
    var json = new StringBuilder("{");
    for (int field = 0; json.length() < size - 48; field++) {
      json.append('"').append(pick(WORDS)).append(field).append("\":");
      if (foreign && field % 3 == 1) {
        json.append('"').append(pick(FOREIGN_WORDS)).append(' ').append(pick(WORDS)).append("\",");
      } else if (random.nextBoolean()) {
        json.append(size(1, 1_000_000)).append(',');
      } else {
        json.append('"').append(pick(WORDS)).append(' ').append(pick(WORDS)).append("\",");
      }
    }
    return json.append(id("\"etag\":\"", size - json.length() - 2, size - json.length() - 2))
        .append("\"}")
        .toString();
  }

  String shortText() {
    return random.nextInt(10) == 0 ? pick(FOREIGN_WORDS) + " " + pick(WORDS) : id("", 2, 40);
  }

  /** Returns the fields and values of a session in turn. */
  List<String> session() {
    List<String> fields = new ArrayList<>();
    for (int i = size(9, 18); i > 0; i--) {
      fields.add(pick(WORDS) + "_" + i);
      fields.add(random.nextInt(6) == 0 ? json(100, 900) : shortText());
    }
    return fields;
  }

  /** Returns the four fields and values of a stream entry in turn. */
  List<String> event() {
    return List.of(
        "type", pick(WORDS), "user", id("", 6, 12), "name", shortText(), "body", json(100, 800));
  }

  /** Returns an integer, a timestamp or a fraction, for a {@code kind} of 0, 1 or 2. */
  String score(int kind) {
    return switch (kind) {
      case 0 -> Integer.toString(size(1, 1_000_000));
      case 1 -> Long.toString(1_790_000_000_000L + random.nextInt(Integer.MAX_VALUE));
      default -> Double.toString(1000 * random.nextDouble());
    };
  }

  private String pick(List<String> words) {
    return words.get(random.nextInt(words.size()));
  }
}
