package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.RespBulkString;
import io.respcodec.command.Command;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A key of the RDB snapshot that a file may start with. Its bytes include its expiry and the other
 * records that describe it. The value is not decoded. Immutable.
 */
public final class SnapshotKey extends AofEntry {
  // The walker sets these before it hands the key out.
  byte[] key = {};
  long keyLength;
  int rdbType;
  String type = "";
  boolean expires;
  long expiryMillis;
  long idleSeconds = NONE;
  int frequency = (int) NONE;

  /** The value as {@code DUMP} gives it, or null if it was skipped. */
  byte @Nullable [] payload;

  SnapshotKey(AofFile file) {
    super(file);
  }

  /** Returns the key's name, or its start if the reader truncates arguments. */
  public RespBulkString key() {
    return RespBulkString.wrap(key);
  }

  /** Returns the length of the whole name. */
  public long keyLength() {
    return keyLength;
  }

  /**
   * Returns {@code string}, {@code list}, {@code set}, {@code zset}, {@code hash}, {@code stream}
   * or, for a module's value, the nine-character name of its type.
   */
  public String type() {
    return type;
  }

  /** Returns the RDB type byte, which also tells the encoding. */
  public int rdbType() {
    return rdbType;
  }

  /** Returns when the key expires, which may be in the past. */
  public Optional<Instant> expiry() {
    return expires ? Optional.of(Instant.ofEpochMilli(expiryMillis)) : Optional.empty();
  }

  /**
   * Returns {@code RESTORE key expiry value REPLACE ABSTTL}, with the idle time or access frequency
   * if one is stored. A server takes it if it can load the snapshot's version.
   *
   * @throws IllegalStateException if the reader skips values or truncates arguments
   */
  public Command toRestore() {
    if (payload == null) {
      throw new IllegalStateException("the reader skipped the value at " + this);
    }
    // To RESTORE, 0 means no expiry.
    long expiry = expires ? Math.max(1, expiryMillis) : 0;
    List<byte[]> arguments =
        new ArrayList<>(
            List.of(word("RESTORE"), key, word(expiry), payload, word("REPLACE"), word("ABSTTL")));
    if (frequency >= 0) {
      arguments.addAll(List.of(word("FREQ"), word(frequency)));
    } else if (idleSeconds >= 0) {
      arguments.addAll(List.of(word("IDLETIME"), word(idleSeconds)));
    }
    return Command.of(arguments.toArray(byte[][]::new));
  }

  private static byte[] word(Object text) {
    return text.toString().getBytes(US_ASCII);
  }
}
