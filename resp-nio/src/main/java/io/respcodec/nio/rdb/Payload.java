package io.respcodec.nio.rdb;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes what {@code DUMP} returns: a type byte, a value, two bytes of version, and a
 * checksum.
 */
public final class Payload {
  static final int TRAILER = 2 + Long.BYTES;

  private Payload() {}

  /** Makes a payload of an array that holds a value, by filling in the room before and after it. */
  static byte[] seal(byte[] payload, byte[] metadata, StoredKey key) {
    System.arraycopy(metadata, 0, payload, 0, metadata.length);
    payload[metadata.length] = (byte) key.rdbType();
    int end = payload.length - Long.BYTES;
    payload[end - 2] = (byte) key.dialect.version();
    payload[end - 1] = (byte) (key.dialect.version() >> 8);
    LittleEndian.putLong(payload, end, RdbChecksum.update(0, payload, 0, end));
    return payload;
  }

  /** Returns the command that gives a server a key whose payload was copied. */
  public static Command toRestore(StoredKey key) {
    // RESTORE takes 0 to mean that the key does not expire.
    long expiry = key.expires ? Math.max(1, key.expiryMillis) : 0;
    List<Object> eviction =
        key.frequency >= 0
            ? List.of("FREQ", key.frequency)
            : key.idleSeconds >= 0 ? List.of("IDLETIME", key.idleSeconds) : List.of();
    byte[] payload = requireNonNull(key.payload);
    return Command.of(
        "RESTORE", key.name().bytes(), expiry, payload, "REPLACE", "ABSTTL", eviction);
  }

  /** Returns a number in the length encoding, in its short or its four-byte form. */
  public static byte[] length(int number) {
    return number < 0x40
        ? new byte[] {(byte) number}
        : ByteBuffer.allocate(5).put((byte) 0x80).putInt(number).array();
  }

  public static boolean isRestore(Command command) {
    return command.size() > 3 && (command.is(0, "RESTORE") || command.is(0, "RESTORE-ASKING"));
  }

  /** Returns the dialect that stamped a {@code RESTORE}'s payload, or null if it is too short. */
  public static @Nullable Dialect dialectOf(Command restore) {
    int at = restore.start(3) + restore.length(3) - TRAILER;
    return restore.length(3) < TRAILER ? null : stamp(restore.buffer(), at);
  }

  private static Dialect stamp(ByteBuffer bytes, int at) {
    return Dialect.ofPayload((bytes.get(at) & 0xFF) | (bytes.get(at + 1) & 0xFF) << 8);
  }

  /**
   * Returns the module type whose value a {@code RESTORE} holds, or null. It needs only the start.
   */
  public static @Nullable String moduleOf(Command restore) {
    byte[] head = new byte[Math.min(restore.length(3), 2 + Long.BYTES)];
    restore.buffer().get(restore.start(3), head);
    return head.length == 2 + Long.BYTES
            && head[0] == RdbType.MODULE_2.code()
            && head[1] == (byte) 0x81
        ? ValueGrammar.moduleName(ByteBuffer.wrap(head).getLong(2))
        : null;
  }

  /** Returns the offset in the file that corresponds to the start of a key's copied payload. */
  public static long offsetInFile(StoredKey key) {
    return key.offset + key.size - (requireNonNull(key.payload).length - TRAILER);
  }

  /** Reads the payload of a logged {@code RESTORE} as a key with no expiry, and returns the key. */
  public static StoredKey read(Command restore, KeyListener listener) throws IOException {
    Slice name = Slice.of(restore.bytes(1));
    try {
      StoredKey key = keyOf(name, restore.bytes(3));
      readValue(key, listener.begin(key));
      listener.end(key);
      return key;
    } catch (RdbException e) {
      throw e.inKey(name);
    }
  }

  /** Checks a payload's checksum and type, and returns a key with no expiry that holds it. */
  public static StoredKey keyOf(Slice name, byte[] payload) throws IOException {
    RdbInput in = open(payload);
    var values = new ValueGrammar(in, Long.MAX_VALUE);
    var key = new StoredKey(name);
    key.reset(0, 0);
    key.payload = payload;
    key.dialect = stamp(ByteBuffer.wrap(payload), payload.length - TRAILER);
    int code = readType(in, values);
    key.hasMetadata = in.offset() > 1;
    RdbType type = RdbType.of(code, key.dialect);
    if (type == null && !key.dialect.isNewer()) {
      type = typeDespiteStamp(code, key);
    }
    if (type == null) {
      throw RdbType.unsupported(code, key.dialect, in.offset() - 1);
    }
    key.storedType = type;
    key.moduleId = key.isModule() ? values.peekModuleId() : 0;
    return key;
  }

  /**
   * Migration tools such as RedisShake stamp every payload as version 6, so that any server takes
   * it. The type byte then decides. Both forks use the byte 22, which is taken for Valkey's hash if
   * the payload has exactly that layout, because only release candidates of Redis wrote it.
   */
  private static @Nullable RdbType typeDespiteStamp(int code, StoredKey key) throws IOException {
    if (code == RdbType.HASH_2.code()) {
      key.storedType = RdbType.HASH_2;
      try {
        if (readValue(key, ValueDepth.CHECK) == 0) {
          return RdbType.HASH_2;
        }
      } catch (RdbException notValkeys) {
        // Decoding it as the type of Redis reports the damage, if that fails too.
      }
    }
    return RdbType.of(code, Dialect.REDIS);
  }

  /** Reads the value in a key's payload, and returns how many bytes are left over after it. */
  public static int readValue(StoredKey key, ValueListener listener) throws IOException {
    byte[] payload = requireNonNull(key.payload);
    RdbInput in = RdbInput.of(payload, 0, payload.length - TRAILER);
    var values = new ValueGrammar(in, Long.MAX_VALUE);
    var unused = readType(in, values);
    values.read(key, listener);
    return in.unread();
  }

  private static int readType(RdbInput in, ValueGrammar values) throws IOException {
    int first = in.unsignedByte();
    if (first != Opcode.KEY_META) {
      return first;
    }
    values.skipKeyMetadata();
    return in.unsignedByte();
  }

  /** Returns the source of each library in what {@code FUNCTION DUMP} gave. */
  public static List<byte[]> functions(byte[] payload) throws IOException {
    RdbInput in = open(payload);
    List<byte[]> sources = new ArrayList<>();
    while (in.has(1)) {
      int opcode = in.unsignedByte();
      if (opcode != Opcode.FUNCTION2) {
        throw RdbType.unsupported(opcode, Dialect.REDIS, 0);
      }
      in.string(in.first, ValueGrammar.LONGEST_ITEM);
      sources.add(in.first.bytes());
    }
    return sources;
  }

  private static RdbInput open(byte[] payload) throws RdbException {
    if (payload.length < TRAILER) {
      throw RdbException.damage(0, "the payload is too short");
    }
    int end = payload.length - Long.BYTES;
    long stored = LittleEndian.getLong(payload, end);
    if (stored != 0 && stored != RdbChecksum.update(0, payload, 0, end)) {
      throw RdbException.damage(0, "the payload fails its checksum");
    }
    return RdbInput.of(payload, 0, payload.length - TRAILER);
  }
}
