package io.respcodec.nio.rdb;

import org.jspecify.annotations.Nullable;

/** A reused view of the key that is being read. Its bytes include the records that describe it. */
public final class StoredKey implements Cloneable {
  /** What {@link #idleSeconds()} and {@link #frequency()} are if none is stored. */
  public static final int NONE = -1;

  private Slice name;
  long offset;
  long size;
  long typeOffset;
  int database;
  RdbType storedType = RdbType.STRING;
  long moduleId;
  boolean hasMetadata;
  boolean expires;
  long expiryMillis;
  long idleSeconds;
  int frequency;
  byte @Nullable [] payload;
  Dialect dialect = Dialect.REDIS;
  @Nullable String warning;

  StoredKey(Slice name) {
    this.name = name;
  }

  void reset(long start, int selected) {
    offset = start;
    size = 0;
    database = selected;
    hasMetadata = false;
    expires = false;
    idleSeconds = NONE;
    frequency = NONE;
    payload = null;
    warning = null;
  }

  public Slice name() {
    return name;
  }

  public long offset() {
    return offset;
  }

  /** Returns how many bytes the key takes in the file, once its value has been read. */
  public long size() {
    return size;
  }

  /** Returns the offset of the type byte. */
  public long typeOffset() {
    return typeOffset;
  }

  public int database() {
    return database;
  }

  public int rdbType() {
    return storedType.code();
  }

  public RdbType storedType() {
    return storedType;
  }

  public Dialect dialect() {
    return dialect;
  }

  public boolean isModule() {
    return storedType == RdbType.MODULE_2;
  }

  /** Returns whether the value is a hash in one of the encodings that let fields expire. */
  public boolean hasFieldExpiries() {
    return storedType.hasFieldExpiries();
  }

  /** Returns whether a module has attached data to the key. */
  public boolean hasMetadata() {
    return hasMetadata;
  }

  /** Returns what {@code TYPE} calls the value; for a module's, the name of its type. */
  public String type() {
    return isModule() ? ValueGrammar.moduleName(moduleId) : storedType.typeName();
  }

  public boolean expires() {
    return expires;
  }

  public long expiryMillis() {
    return expiryMillis;
  }

  public long idleSeconds() {
    return idleSeconds;
  }

  public int frequency() {
    return frequency;
  }

  /** Returns the value as {@code DUMP} gives it, if it was {@linkplain ValueDepth#COPY copied}. */
  public byte @Nullable [] payload() {
    return payload;
  }

  /**
   * Returns a sentence about a flaw in the value that some servers accept, or null. It is known
   * once the value has been decoded or checked, and never for a value that was skipped or copied.
   */
  public @Nullable String warning() {
    return warning;
  }

  /** Returns a key that stays as it is when reading goes on. */
  public StoredKey copy() {
    return copy(name.bytes());
  }

  /** Does the same with a copy of the name that the caller has already made. */
  public StoredKey copy(byte[] copiedName) {
    try {
      var copy = (StoredKey) clone();
      copy.name = Slice.of(copiedName);
      copy.name.fullLength = name.fullLength;
      return copy;
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }
}
