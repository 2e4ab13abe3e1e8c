package io.respcodec.nio.rdb;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A fork and an RDB version, which together say what a type byte means. */
public record Dialect(boolean valkey, int version) {
  public static final int HEADER_BYTES = 9;

  /** The newest version of each fork whose every type we can read. */
  public static final Dialect REDIS = new Dialect(false, 14);

  public static final Dialect VALKEY = new Dialect(true, 80);

  static final int MODULE = 7;

  /** Returns the dialect that a header such as {@code REDIS0011} names, or null. */
  public static @Nullable Dialect ofHeader(String header) {
    boolean valkey = header.startsWith("VALKEY");
    if (header.length() != HEADER_BYTES || !(valkey || header.startsWith("REDIS"))) {
      return null;
    }
    int version = 0;
    for (int i = valkey ? 6 : 5; i < HEADER_BYTES; i++) {
      char digit = header.charAt(i);
      if (digit < '0' || digit > '9') {
        return null;
      }
      version = 10 * version + digit - '0';
    }
    return version == 0 ? null : new Dialect(valkey, version);
  }

  /** A payload has no magic, but the forks keep their versions apart. */
  static Dialect ofPayload(int version) {
    return new Dialect(version >= VALKEY.version, version);
  }

  public String header() {
    return String.format(Locale.ROOT, valkey ? "VALKEY%03d" : "REDIS%04d", version);
  }

  /** Returns whether this version may have types that we do not know. */
  public boolean isNewer() {
    return valkey ? version != VALKEY.version : version > REDIS.version;
  }

  public boolean hasChecksum() {
    return version >= 5;
  }

  /** Returns what {@code TYPE} calls {@code type}, or null if this fork and version lack it. */
  public @Nullable String typeName(int type) {
    return switch (type) {
      case 0 -> "string";
      case 1, 10, 14, 18 -> "list";
      case 2, 11, 20 -> "set";
      case 3, 5, 12, 17 -> "zset";
      case 4, 9, 13, 16 -> "hash";
      case 15, 19, 21 -> "stream";
      case MODULE -> "module";
      case 22 -> valkey || isRedis(12) ? "hash" : null;
      case 23, 24, 25 -> isRedis(12) ? "hash" : null;
      case 26 -> isRedis(13) ? "stream" : null;
      case 27 -> isRedis(14) ? "stream" : null;
      case 28 -> isRedis(14) ? "array" : null;
      default -> null;
    };
  }

  /** Returns the first version of Redis, from 5.0 on, that has {@code type}. */
  public static int firstVersionWith(int type) {
    return type < 16 ? 9 : type < 20 ? 10 : type < 22 ? 11 : type < 26 ? 12 : type < 27 ? 13 : 14;
  }

  boolean isRedis(int since) {
    return !valkey && version >= since;
  }

  /** Names a type or an opcode that has no {@link #typeName}, as far as we know what it is for. */
  String describe(int code) {
    String purpose =
        switch (code) {
          case 6 -> "a module's value from an older server, a release candidate of Redis 4.0";
          case 246 -> "a function from an older server, a release candidate of Redis 7.0";
          case 23 -> valkey && isNewer() ? "a path hash" : "";
          case 242 -> isRedis(15) ? "a hash template" : valkey && isNewer() ? "a command" : "";
          case 29, 30, 31, 32 ->
              isRedis(15) ? "a hash with a template" : isRedis(14) && code == 29 ? "GCRA" : "";
          case 33 -> isRedis(17) ? "a Roaring bitmap" : isRedis(15) ? "GCRA" : "";
          case 34, 35 -> isRedis(17) ? "a set with expiring members" : "";
          case 36 -> isRedis(17) ? "GCRA" : "";
          case 241 -> isRedis(17) ? "a key that is never evicted" : "";
          default -> "";
        };
    return (code > 240 ? "RDB opcode " : "RDB type ")
        + code
        + (purpose.isEmpty() ? "" : " (" + purpose + ")");
  }
}
