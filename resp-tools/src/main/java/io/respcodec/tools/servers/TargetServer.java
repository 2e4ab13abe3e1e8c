package io.respcodec.tools.servers;

import io.respcodec.nio.rdb.Dialect;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A server that output is meant for.
 *
 * @param version the major, minor and patch numbers, as in 8_006_003
 */
public record TargetServer(String name, boolean valkey, int version) {
  private static final int LATEST_PATCH = 999;
  private static final List<String> KNOWN =
      List.of(
          "redis-6.2",
          "redis-7.0",
          "redis-7.2",
          "redis-7.4",
          "redis-8.0",
          "redis-8.2",
          "redis-8.4",
          "redis-8.6",
          "redis-8.8",
          "redis-8.10",
          "redis-8.12",
          "valkey-7.2",
          "valkey-8.0",
          "valkey-8.1",
          "valkey-9.0",
          "valkey-9.1",
          "valkey-9.2");

  /**
   * Reads a name such as {@code redis-8.6}. A missing minor number means 0, and a missing patch
   * number means the latest patch.
   */
  public static TargetServer parse(String text) {
    Matcher parts =
        Pattern.compile("(redis|valkey)[- ]?([0-9]{1,3})(?:\\.([0-9]{1,3}))?(?:\\.([0-9]{1,3}))?")
            .matcher(text.toLowerCase(Locale.ROOT));
    String release =
        parts.matches()
            ? parts.group(2) + "." + Objects.requireNonNullElse(parts.group(3), "0")
            : "";
    if (release.isEmpty() || !KNOWN.contains(parts.group(1) + "-" + release)) {
      throw new IllegalArgumentException(
          "expected one of " + String.join(", ", KNOWN) + " but found '" + text + "'");
    }
    int patch = parts.group(4) == null ? LATEST_PATCH : Integer.parseInt(parts.group(4));
    return new TargetServer(
        parts.group(1) + "-" + release, parts.group(1).equals("valkey"), number(release) + patch);
  }

  private static int number(String dotted) {
    String[] numbers = (dotted + ".0").split("\\.", -1);
    return Integer.parseInt(numbers[0]) * 1_000_000
        + Integer.parseInt(numbers[1]) * 1000
        + Integer.parseInt(numbers[2]);
  }

  /**
   * Returns whether this server has a feature that was added in the given version of each fork.
   * Either version may be {@code "never"}.
   */
  public boolean has(String redis, String inValkey) {
    String since = valkey ? inValkey : redis;
    return !since.equals(Rule.NEVER) && version >= number(since);
  }

  /** Returns whether this server loads a multi-part AOF, with annotations. */
  public boolean hasManifest() {
    return has("7.0", "7.2");
  }

  /** Names the servers that accept a {@code RESTORE} payload of a version after 10. */
  public static String takersOf(Dialect stamp) {
    if (stamp.valkey()) {
      return "only Valkey " + (stamp.version() == 80 ? "9.0" : "9.2") + " and later";
    }
    return switch (stamp.version()) {
      case 11 -> "Redis 7.2 and later and Valkey";
      case 12 -> "only Redis 7.4 and later";
      case 13 -> "only Redis 8.6 and later";
      case 14 -> "only Redis 8.8 and later";
      case 15 -> "only Redis 8.10 and later";
      case 16, 17 -> "only Redis 8.12 and later";
      default -> "only versions of Redis after 8.12";
    };
  }
}
