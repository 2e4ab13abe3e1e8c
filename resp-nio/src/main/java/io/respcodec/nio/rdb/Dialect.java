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

  /** A payload does not name its fork, but Valkey's own versions start far above those of Redis. */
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

  boolean isRedis(int since) {
    return !valkey && version >= since;
  }
}
