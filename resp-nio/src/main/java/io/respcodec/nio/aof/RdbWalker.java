package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespLimits;
import io.respcodec.nio.aof.SnapshotRecord.Kind;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the RDB snapshot at the start of a file, a record at a time. */
final class RdbWalker {
  private static final int HEADER_BYTES = 9;
  private static final int NEWEST_REDIS = 13;
  private static final int VALKEY = 80;
  private static final int FIRST_WITH_CHECKSUM = 5;
  private static final Pattern HEADER = Pattern.compile("(?:REDIS|VALKEY)([0-9]+)");
  private static final byte[] NO_BYTES = {};

  /** Key metadata to Redis, and a slot import to Valkey. */
  private static final int FORKED = 243;

  private static final int SLOT_SIZE = 244;
  private static final int FUNCTION = 245;
  private static final int MODULE_DATA = 247;
  private static final int IDLE = 248;
  private static final int FREQUENCY = 249;
  private static final int FIELD = 250;
  private static final int DATABASE_SIZE = 251;
  private static final int EXPIRY_MILLIS = 252;
  private static final int EXPIRY_SECONDS = 253;
  private static final int DATABASE = 254;
  private static final int END = 255;

  private final AofFile file;
  private final RdbInput in;
  private final boolean keepValues;
  private @Nullable RdbValues values;
  private boolean valkey;
  private int version;
  private int database;
  private boolean ended;
  private @Nullable AofException badChecksum;

  RdbWalker(Input input, RespLimits limits, int kept, boolean keepValues) {
    this.file = input.file;
    this.in = new RdbInput(input, limits, kept);
    this.keepValues = keepValues;
  }

  /** Returns whether a file that starts with {@code head} starts with a snapshot, whole or not. */
  static boolean recognizes(byte[] head) {
    String text = new String(head, ISO_8859_1);
    return text.startsWith("REDIS")
        || text.startsWith("VALKEY")
        || (!text.isEmpty() && ("REDIS".startsWith(text) || "VALKEY".startsWith(text)));
  }

  /** Returns the next entry, or null after the end. A wrong checksum is thrown once, before it. */
  @Nullable AofEntry next() throws IOException {
    if (ended) {
      AofException failure = badChecksum;
      badChecksum = null;
      if (failure != null) {
        throw failure;
      }
      return null;
    }
    in.recordStart = in.offset();
    AofEntry entry = values == null ? header() : record(values);
    entry.offset = in.recordStart;
    entry.size = in.offset() - in.recordStart;
    entry.database = database;
    return entry;
  }

  private SnapshotRecord header() throws IOException {
    var header = new StringBuilder();
    for (int i = 0; i < HEADER_BYTES; i++) {
      header.append((char) in.unsignedByte());
    }
    Matcher matcher = HEADER.matcher(header);
    version = matcher.matches() ? Integer.parseInt(matcher.group(1)) : 0;
    if (version == 0) {
      throw in.damage(0, "the snapshot's header has no version number");
    }
    valkey = header.charAt(0) == 'V';
    if (valkey ? version != VALKEY : version > NEWEST_REDIS) {
      throw in.unsupported(0, "RDB version " + version + " (" + header + ")");
    }
    values = new RdbValues(in, valkey, version);
    return of(Kind.HEADER, header.toString());
  }

  private AofEntry record(RdbValues values) throws IOException {
    int opcode = in.unsignedByte();
    return switch (opcode) {
      case END -> end();
      case DATABASE -> database();
      case DATABASE_SIZE -> numbers(Kind.DATABASE_SIZE, 2);
      case SLOT_SIZE -> numbers(Kind.SLOT_SIZE, 3);
      case FIELD -> withValue(Kind.FIELD, new String(in.string(), UTF_8));
      case FUNCTION -> withValue(Kind.FUNCTION, "");
      case MODULE_DATA -> moduleData(values);
      default -> opcode == FORKED && valkey ? slotImport(values) : key(opcode, values);
    };
  }

  private SnapshotRecord end() throws IOException {
    long actual = in.checksum();
    byte[] stored = NO_BYTES;
    if (version >= FIRST_WITH_CHECKSUM) {
      long expected = in.littleEndian(Long.BYTES);
      stored = littleEndian(expected);
      if (expected != 0 && expected != actual) {
        badChecksum =
            new AofException(
                AofException.Kind.BAD_CHECKSUM,
                file.name(),
                in.offset() - Long.BYTES,
                0,
                String.format(
                    "the snapshot's bytes have checksum %016x but it stores %016x",
                    actual, expected),
                stored);
      }
    }
    ended = true;
    return new SnapshotRecord(file, Kind.END, "", stored, true);
  }

  private SnapshotRecord database() throws IOException {
    long number = in.count();
    if (number > Integer.MAX_VALUE) {
      throw in.damage(in.recordStart, "no server has a database " + number);
    }
    database = (int) number;
    return of(Kind.DATABASE, "");
  }

  private SnapshotRecord numbers(Kind kind, int count) throws IOException {
    in.skipNumbers(count);
    return of(kind, "");
  }

  private SnapshotRecord moduleData(RdbValues values) throws IOException {
    String name = RdbValues.moduleName(in.number());
    in.skipNumbers(2);
    values.skipModuleBody();
    return of(Kind.MODULE_DATA, name);
  }

  private SnapshotRecord slotImport(RdbValues values) throws IOException {
    String job = new String(in.string(), UTF_8);
    values.skipSlotRanges();
    return of(Kind.SLOT_IMPORT, job);
  }

  private SnapshotRecord withValue(Kind kind, String name) throws IOException {
    byte[] value = in.string();
    return new SnapshotRecord(file, kind, name, value, value.length == in.stringLength);
  }

  private SnapshotRecord of(Kind kind, String name) {
    return new SnapshotRecord(file, kind, name, NO_BYTES, true);
  }

  private SnapshotKey key(int first, RdbValues values) throws IOException {
    var key = new SnapshotKey(file);
    ByteArrayOutputStream payload = keepValues ? new ByteArrayOutputStream() : null;
    int type = first;
    while (describe(key, type)) {
      type = in.unsignedByte();
    }
    if (type == FORKED && !valkey && version >= 13) {
      copy(payload, type);
      values.skipKeyMetadata();
      in.copyTo(null);
      type = in.unsignedByte();
    }
    if (values.name(type) == null) {
      throw in.unsupported(in.offset() - 1, (type >= FORKED ? "RDB opcode " : "RDB type ") + type);
    }
    key.rdbType = type;
    key.key = in.string();
    key.keyLength = in.stringLength;
    copy(payload, type);
    key.type = values.skip(type);
    in.copyTo(null);
    key.payload = payload == null ? null : seal(payload);
    return key;
  }

  /** Reads a record that says something about the next key, and returns whether it was one. */
  private boolean describe(SnapshotKey key, int opcode) throws IOException {
    switch (opcode) {
      case EXPIRY_MILLIS, EXPIRY_SECONDS -> {
        key.expires = true;
        key.expiryMillis =
            opcode == EXPIRY_MILLIS ? in.littleEndian(8) : 1000L * (int) in.littleEndian(4);
      }
      case IDLE -> key.idleSeconds = in.number();
      case FREQUENCY -> key.frequency = in.unsignedByte();
      default -> {
        return false;
      }
    }
    return true;
  }

  private void copy(@Nullable ByteArrayOutputStream payload, int firstByte) throws IOException {
    if (payload != null) {
      payload.write(firstByte);
      in.copyTo(payload);
    }
  }

  /** Ends a value as {@code DUMP} does: with two bytes of version and a checksum. */
  private byte[] seal(ByteArrayOutputStream value) {
    value.write(version);
    value.write(version >> 8);
    byte[] payload = Arrays.copyOf(value.toByteArray(), value.size() + Long.BYTES);
    var crc = new Crc64();
    crc.update(payload, 0, value.size());
    System.arraycopy(littleEndian(crc.getValue()), 0, payload, value.size(), Long.BYTES);
    return payload;
  }

  private static byte[] littleEndian(long value) {
    return ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN).putLong(value).array();
  }
}
