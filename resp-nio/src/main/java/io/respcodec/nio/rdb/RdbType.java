package io.respcodec.nio.rdb;

import org.jspecify.annotations.Nullable;

/** The value types of an RDB file, with the names that the servers' {@code rdb.h} gives them. */
public enum RdbType {
  STRING(0, "string", 1, Fork.BOTH),
  LIST(1, "list", 1, Fork.BOTH),
  SET(2, "set", 1, Fork.BOTH),
  ZSET(3, "zset", 1, Fork.BOTH),
  HASH(4, "hash", 1, Fork.BOTH),
  ZSET_2(5, "zset", 8, Fork.BOTH),
  MODULE_2(7, "module", 8, Fork.BOTH),
  HASH_ZIPMAP(9, "hash", 2, Fork.BOTH),
  LIST_ZIPLIST(10, "list", 2, Fork.BOTH),
  SET_INTSET(11, "set", 2, Fork.BOTH),
  ZSET_ZIPLIST(12, "zset", 2, Fork.BOTH),
  HASH_ZIPLIST(13, "hash", 4, Fork.BOTH),
  LIST_QUICKLIST(14, "list", 7, Fork.BOTH),
  STREAM_LISTPACKS(15, "stream", 9, Fork.BOTH),
  HASH_LISTPACK(16, "hash", 10, Fork.BOTH),
  ZSET_LISTPACK(17, "zset", 10, Fork.BOTH),
  LIST_QUICKLIST_2(18, "list", 10, Fork.BOTH),
  STREAM_LISTPACKS_2(19, "stream", 10, Fork.BOTH),
  SET_LISTPACK(20, "set", 11, Fork.BOTH),
  STREAM_LISTPACKS_3(21, "stream", 11, Fork.BOTH),
  HASH_METADATA_PRE_GA(22, "hash", 12, Fork.REDIS),
  HASH_LISTPACK_EX_PRE_GA(23, "hash", 12, Fork.REDIS),
  HASH_METADATA(24, "hash", 12, Fork.REDIS),
  HASH_LISTPACK_EX(25, "hash", 12, Fork.REDIS),
  STREAM_LISTPACKS_4(26, "stream", 13, Fork.REDIS),
  STREAM_LISTPACKS_5(27, "stream", 14, Fork.REDIS),
  ARRAY(28, "array", 14, Fork.REDIS),
  HASH_2(22, "hash", 80, Fork.VALKEY);

  /** The servers that have a type. Both have the types from before Valkey was forked. */
  public enum Fork {
    BOTH,
    REDIS,
    VALKEY
  }

  private static final @Nullable RdbType[] IN_REDIS = byCode(Fork.REDIS);
  private static final @Nullable RdbType[] IN_VALKEY = byCode(Fork.VALKEY);

  private final int code;
  private final String typeName;
  private final int firstVersion;
  private final Fork fork;

  RdbType(int code, String typeName, int firstVersion, Fork fork) {
    this.code = code;
    this.typeName = typeName;
    this.firstVersion = firstVersion;
    this.fork = fork;
  }

  private static @Nullable RdbType[] byCode(Fork fork) {
    @Nullable RdbType[] types = new RdbType[256];
    for (RdbType type : values()) {
      if (type.fork == Fork.BOTH || type.fork == fork) {
        types[type.code] = type;
      }
    }
    return types;
  }

  /**
   * Returns the type that a type byte stands for, or null if the dialect has none. Servers load the
   * types that both forks share under any version, so those are always found.
   */
  public static @Nullable RdbType of(int code, Dialect dialect) {
    RdbType type = code >>> 8 != 0 ? null : (dialect.valkey() ? IN_VALKEY : IN_REDIS)[code];
    return type != null && type.fork == Fork.REDIS && dialect.version() < type.firstVersion
        ? null
        : type;
  }

  /** Returns the type byte. */
  public int code() {
    return code;
  }

  /** Returns what the {@code TYPE} command calls such a value, or "module" for a module's. */
  public String typeName() {
    return typeName;
  }

  /** Returns the first RDB version that has this type. */
  public int firstVersion() {
    return firstVersion;
  }

  public Fork fork() {
    return fork;
  }

  /** Returns whether this is a hash whose fields can expire. */
  public boolean hasFieldExpiries() {
    return switch (this) {
      case HASH_METADATA_PRE_GA, HASH_LISTPACK_EX_PRE_GA, HASH_METADATA, HASH_LISTPACK_EX, HASH_2 ->
          true;
      default -> false;
    };
  }

  /** Returns whether this type was introduced together with {@code other}, or later. */
  boolean isAtLeast(RdbType other) {
    return firstVersion >= other.firstVersion;
  }

  /** Returns the fault for a type byte or opcode that {@link #of} does not find. */
  static RdbException unsupported(int code, Dialect dialect, long offset) {
    // These two are MODULE_PRE_GA and FUNCTION_PRE_GA.
    boolean obsolete = code == 6 || code == 246;
    String purpose = purposeOfUnread(code, dialect);
    return RdbException.unsupported(
            offset, label(code) + (purpose.isEmpty() ? "" : " (" + purpose + ")"))
        .because(obsolete ? FaultReason.OBSOLETE_TYPE : FaultReason.OTHER);
  }

  /** Returns what a message calls a type byte or opcode. */
  static String label(int code) {
    return (code > 240 ? "RDB opcode " : "RDB type ") + code;
  }

  /** Says what a type or opcode that we cannot read is used for, as far as we know. */
  private static String purposeOfUnread(int code, Dialect dialect) {
    boolean newerValkey = dialect.valkey() && dialect.isNewer();
    return switch (code) {
      case 6 -> "a module's value from an older server, a release candidate of Redis 4.0";
      case 246 -> "a function from an older server, a release candidate of Redis 7.0";
      case 23 -> newerValkey ? "a path hash" : "";
      case 242 -> dialect.isRedis(15) ? "a hash template" : newerValkey ? "a command" : "";
      case 29, 30, 31, 32 ->
          dialect.isRedis(15)
              ? "a hash with a template"
              : dialect.isRedis(14) && code == 29 ? "GCRA" : "";
      case 33 -> dialect.isRedis(17) ? "a Roaring bitmap" : dialect.isRedis(15) ? "GCRA" : "";
      case 34, 35 -> dialect.isRedis(17) ? "a set with expiring members" : "";
      case 36 -> dialect.isRedis(17) ? "GCRA" : "";
      case 241 -> dialect.isRedis(17) ? "a key that is never evicted" : "";
      default -> "";
    };
  }
}
