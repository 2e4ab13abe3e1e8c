package io.respcodec.cli.aof.stats;

import io.respcodec.RespBulkString;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Totals by key prefix. A prefix ends at a name's first separator, and is empty if it has none. */
final class Prefixes {
  private static final int CACHED = 256;

  /** The two rows of one prefix. */
  @SuppressWarnings("ArrayRecordComponent") // Rows are never compared.
  private record Rows(
      byte[] prefix,
      TopCounts.Row<RespBulkString> stored,
      TopCounts.Row<RespBulkString> unpacked) {}

  /** Counts the bytes in the files. */
  final TopCounts<RespBulkString> stored = TopCounts.byBytes();

  /** Counts a snapshot key as its name and its unpacked value, and a command as it is logged. */
  final TopCounts<RespBulkString> unpacked = TopCounts.byBytes();

  /** Most files have few prefixes, so this spares most keys a copy and two lookups. */
  private final @Nullable Rows[] cache = new Rows[CACHED];

  private final byte separator;
  private byte[] name = new byte[64];

  Prefixes(byte separator) {
    this.separator = separator;
  }

  void add(RespBulkString key, long storedBytes, long unpackedBytes) {
    Rows rows = rows(key);
    rows.stored.add(storedBytes);
    rows.unpacked.add(unpackedBytes);
  }

  private Rows rows(RespBulkString key) {
    int length = key.length();
    if (length > name.length) {
      name = new byte[length];
    }
    key.copyTo(0, name, 0, length);
    int hash = 0;
    for (int at = 0; at < length; at++) {
      if (name[at] == separator) {
        return rows(at + 1, hash & (CACHED - 1));
      }
      hash = 31 * hash + name[at];
    }
    return rows(0, 0);
  }

  /** Returns the rows for the first {@code length} bytes of {@link #name}. */
  private Rows rows(int length, int slot) {
    Rows rows = cache[slot];
    if (rows == null
        || rows.stored.forgotten
        || rows.unpacked.forgotten
        || !Arrays.equals(rows.prefix, 0, rows.prefix.length, name, 0, length)) {
      byte[] bytes = Arrays.copyOf(name, length);
      RespBulkString prefix = RespBulkString.wrap(bytes);
      rows = new Rows(bytes, stored.row(prefix), unpacked.row(prefix));
      cache[slot] = rows;
    }
    return rows;
  }
}
