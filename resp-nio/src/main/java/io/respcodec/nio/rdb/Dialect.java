package io.respcodec.nio.rdb;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A fork and an RDB version, which together say what a type byte means. */
public record Dialect(boolean valkey, int version) {
  public static final int HEADER_BYTES = 9;

  /** The newest version of each fork whose every type we can read. */
  public static final Dialect REDIS = new Dialect(false, 14);

  public static final Dialect VALKEY = new Dialect(true, 80);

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
    RdbType found = RdbType.of(type, this);
    return found == null ? null : found.typeName();
  }

  /** Returns the first version of Redis, from 5.0 on, that has {@code type}. */
  public static int firstVersionWith(int type) {
    RdbType found = RdbType.of(type, REDIS);
    return Math.max(
        RdbType.STREAM_LISTPACKS.firstVersion(), found == null ? 0 : found.firstVersion());
  }

  boolean isRedis(int since) {
    return !valkey && version >= since;
  }
}
