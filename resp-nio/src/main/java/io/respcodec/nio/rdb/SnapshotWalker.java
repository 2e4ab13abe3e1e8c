package io.respcodec.nio.rdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespLimits;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.SnapshotRecord.Kind;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Reads a snapshot one record at a time, and passes each record to a listener. */
public final class SnapshotWalker {
  private static final byte[] NO_BYTES = {};

  private final RdbInput in;
  private final RespLimits limits;
  private final int kept;
  private final SnapshotListener listener;
  private final ValueGrammar values;
  private final StoredKey key;
  private final Slice value = new Slice();
  private Dialect dialect = Dialect.REDIS;
  private boolean started;
  private boolean ended;
  private int database;
  private @Nullable RdbException badChecksum;
  private boolean sawEnterprise;
  private boolean takesHints;

  /** The byte that stopped the current record as an unknown type or opcode, or -1. */
  private int unknownCode;

  private boolean refusedKey;

  /** Creates a walker that holds up to {@code kept} bytes of a name, a field or a function. */
  public SnapshotWalker(RdbInput in, RespLimits limits, int kept, SnapshotListener listener) {
    this.in = in;
    this.limits = limits;
    this.kept = Math.min(Math.min(kept, limits.maxBulkLength()), ValueGrammar.LONGEST_ITEM);
    this.listener = listener;
    values = new ValueGrammar(in, limits.maxFrameLength());
    key = new StoredKey(in.name);
  }

  /** Returns whether a file that starts with {@code head} starts with a snapshot, whole or not. */
  public static boolean recognizes(byte[] head) {
    String text = new String(head, ISO_8859_1);
    return text.startsWith("REDIS")
        || text.startsWith("VALKEY")
        || (!text.isEmpty() && ("REDIS".startsWith(text) || "VALKEY".startsWith(text)));
  }

  /** Returns whether a record, good or bad, can start with the byte {@code b}. */
  public static boolean canStartRecord(int b, Dialect dialect) {
    return b >= Opcode.FIRST || RdbType.of(b, dialect) != null;
  }

  /** Goes on at any offset of a file, as if after a header that names {@code assumed}. */
  public void seek(long offset, Dialect assumed) {
    in.seek(offset);
    use(assumed);
    ended = false;
  }

  private void use(Dialect named) {
    dialect = named;
    key.dialect = named;
    started = true;
  }

  /** Returns where the record starts that is being read, or was read last. */
  public long recordStart() {
    return in.recordStart;
  }

  public int database() {
    return database;
  }

  /**
   * Returns whether the last fault was about a key that the listener could not take. The walker has
   * skipped that key's value, so it can go on with the next record.
   */
  public boolean refusedKey() {
    return refusedKey;
  }

  /**
   * Reads a record, or returns false after the last. A wrong checksum is thrown once, after the
   * last record.
   */
  public boolean next() throws IOException {
    if (ended) {
      RdbException failure = badChecksum;
      badChecksum = null;
      if (failure != null) {
        throw failure;
      }
      return false;
    }
    in.recordStart = in.offset();
    unknownCode = -1;
    refusedKey = false;
    try {
      if (started) {
        record(opcode());
      } else {
        header();
      }
    } catch (RdbException e) {
      if (!in.isStream() || refusedKey) {
        throw e;
      }
      throw Trailer.judge(e, unknownCode, in, dialect);
    }
    return true;
  }

  private void header() throws IOException {
    in.require(Dialect.HEADER_BYTES);
    String header = new String(in.buffer, in.position, Dialect.HEADER_BYTES, ISO_8859_1);
    in.skip(Dialect.HEADER_BYTES);
    Dialect named = Dialect.ofHeader(header);
    if (named == null) {
      throw RdbException.damage(0, "the snapshot's header has no version number");
    }
    use(named);
    report(Kind.HEADER, header);
  }

  /** Passes over the hints of Redis Enterprise in a file too, which must be known to be intact. */
  public void takeHints() {
    takesHints = true;
  }

  /**
   * Reads a type byte or an opcode, after any hints of Redis Enterprise. A search for records in a
   * damaged file does not take those, because their bytes are the common letters k and y.
   */
  private int opcode() throws IOException {
    int opcode = in.unsignedByte();
    while ((opcode == Opcode.RAM_LRU || opcode == Opcode.SLOT_NUM)
        && (in.isStream() || takesHints)) {
      in.number();
      sawEnterprise = true;
      opcode = in.unsignedByte();
    }
    return opcode;
  }

  private void record(int opcode) throws IOException {
    if (opcode < Opcode.FIRST) {
      key(opcode);
      return;
    }
    switch (opcode) {
      case Opcode.EOF -> end();
      case Opcode.SELECTDB -> select(in.count());
      case Opcode.RESIZEDB -> {
        value.number(in.number());
        in.number();
        listener.record(Kind.DATABASE_SIZE, "", value);
      }
      case Opcode.SLOT_INFO -> {
        values.skipNumbers(3);
        report(Kind.SLOT_SIZE, "");
      }
      case Opcode.AUX -> listener.record(Kind.FIELD, text(), string(value));
      case Opcode.FUNCTION2 -> listener.record(Kind.FUNCTION, "", string(value));
      case Opcode.MODULE_AUX -> report(Kind.MODULE_DATA, values.skipModuleData());
      default -> {
        if (opcode == Opcode.SLOT_IMPORT && dialect.valkey()) {
          slotImport();
        } else {
          key(opcode);
        }
      }
    }
  }

  private void report(Kind kind, String name) throws IOException {
    value.release();
    listener.record(kind, name, value);
  }

  private void end() throws IOException {
    listener.endOfKeys();
    boolean checked = in.hasChecksum();
    long actual = in.checksum();
    byte[] stored = NO_BYTES;
    if (dialect.hasChecksum()) {
      long expected = in.littleEndian(Long.BYTES);
      stored = new byte[Long.BYTES];
      LittleEndian.putLong(stored, 0, expected);
      if (checked && expected != 0 && expected != actual) {
        badChecksum =
            new RdbException(
                AofException.Kind.BAD_CHECKSUM,
                in.offset() - Long.BYTES,
                String.format(
                    "the snapshot's bytes have checksum %016x but it stores %016x",
                    actual, expected));
        badChecksum.excerpt = stored;
      }
    }
    ended = true;
    if (sawEnterprise) {
      listener.warn(
          "the snapshot has records that only Redis Enterprise loads (opcodes 107 and 121). They hold"
              + " no data, so convert the file for any other server");
    }
    listener.record(Kind.END, "", Slice.of(stored));
  }

  private void select(long number) throws IOException {
    if (number > Integer.MAX_VALUE) {
      throw RdbException.damage(in.recordStart, "no server has a database " + number);
    }
    database = (int) number;
    report(Kind.DATABASE, "");
  }

  private void slotImport() throws IOException {
    String job = text();
    for (long ranges = in.count(); ranges > 0; ranges--) {
      values.skipNumbers(2);
    }
    report(Kind.SLOT_IMPORT, job);
  }

  private String text() throws IOException {
    return new String(string(value).bytes(), UTF_8);
  }

  private Slice string(Slice into) throws IOException {
    in.string(into, kept);
    // The limit is checked after reading, so that a length beyond the end of the file counts as
    // damage.
    if (into.fullLength > limits.maxBulkLength()) {
      throw in.overLimit(limits.maxBulkLength(), "a name or a function", "maxBulkLength");
    }
    return into;
  }

  private void key(int first) throws IOException {
    key.reset(in.recordStart, database);
    int type = first;
    while (type >= Opcode.IDLE && describe(type)) {
      type = opcode();
    }
    byte[] metadata = NO_BYTES;
    if (type == Opcode.KEY_META && dialect.isRedis(13)) {
      metadata = metadata();
      type = in.unsignedByte();
    }
    key.typeOffset = in.offset() - 1;
    RdbType stored = RdbType.of(type, dialect);
    if (stored == null) {
      unknownCode = type;
      throw RdbType.unsupported(type, dialect, key.typeOffset);
    }
    key.storedType = stored;
    string(in.name);
    try {
      value(metadata);
      key.size = in.offset() - key.offset;
      if (key.warning != null) {
        listener.warn(key.warning);
      }
      listener.end(key);
    } catch (RdbException e) {
      throw in.isStream() ? e.inKey(key.name()) : e;
    }
  }

  /** Reads a record that says something about the next key, and returns whether it was one. */
  private boolean describe(int opcode) throws IOException {
    switch (opcode) {
      case Opcode.EXPIRETIME_MS, Opcode.EXPIRETIME -> {
        key.expires = true;
        key.expiryMillis =
            opcode == Opcode.EXPIRETIME_MS ? in.littleEndian(8) : 1000 * in.littleEndian(4);
      }
      case Opcode.IDLE -> key.idleSeconds = in.number();
      case Opcode.FREQ -> key.frequency = in.unsignedByte();
      default -> {
        return false;
      }
    }
    return true;
  }

  /**
   * Reads a key's metadata, and returns it as the start of a payload if the listener may copy
   * values.
   */
  private byte[] metadata() throws IOException {
    key.hasMetadata = true;
    if (listener.maxPayload() == 0) {
      values.skipKeyMetadata();
      return NO_BYTES;
    }
    in.hold(limits.maxFrameLength());
    values.skipKeyMetadata();
    byte[] metadata = in.takeHeld(1, 0);
    metadata[0] = (byte) Opcode.KEY_META;
    return metadata;
  }

  private void value(byte[] metadata) throws IOException {
    if (key.isModule()) {
      key.moduleId = values.peekModuleId();
    }
    ValueListener chosen;
    try {
      chosen = listener.begin(key);
    } catch (RdbException e) {
      throw skipRefused(e);
    }
    if (chosen == ValueDepth.COPY) {
      copy(metadata);
    } else {
      values.read(key, chosen);
    }
  }

  private void copy(byte[] metadata) throws IOException {
    int head = metadata.length + 1;
    in.hold(Math.min(limits.maxFrameLength(), listener.maxPayload() - head - Payload.TRAILER));
    try {
      values.read(key, ValueDepth.SKIP);
      key.payload = Payload.seal(in.takeHeld(head, Payload.TRAILER), metadata, key);
    } catch (RdbException e) {
      if (e.kind() != AofException.Kind.LIMIT) {
        throw e;
      }
      in.rewind();
      ValueListener instead = listener.tooLong(key);
      if (instead == null) {
        throw skipRefused(e);
      }
      values.read(key, instead);
    }
  }

  /** Skips the value of a key that the listener cannot take, and returns the reason to throw. */
  private RdbException skipRefused(RdbException reason) throws IOException {
    values.read(key, ValueDepth.SKIP);
    refusedKey = true;
    return reason;
  }
}
