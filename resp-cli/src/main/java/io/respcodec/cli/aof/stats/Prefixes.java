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

  /**
   * Most files have few prefixes, so this spares most keys a copy and two lookups, which are a
   * tenth of a run.
   */
  private final @Nullable Rows[] cache = new Rows[CACHED];

  private final byte separator;
  private @Nullable Rows last;

  Prefixes(byte separator) {
    this.separator = separator;
  }

  void add(byte[] key, long storedBytes, long unpackedBytes) {
    Rows rows = rows(key);
    rows.stored.add(storedBytes);
    rows.unpacked.add(unpackedBytes);
  }

  private Rows rows(byte[] name) {
    if (last != null && last.prefix.length > 0 && isCurrent(last, name, last.prefix.length)) {
      return last;
    }
    int hash = 0;
    int at = 0;
    for (; at < name.length && name[at] != separator; at++) {
      hash = 31 * hash + name[at];
    }
    int length = at < name.length ? at + 1 : 0;
    int slot = length == 0 ? 0 : hash & (CACHED - 1);
    Rows rows = cache[slot];
    if (rows == null || !isCurrent(rows, name, length)) {
      byte[] bytes = Arrays.copyOf(name, length);
      RespBulkString prefix = RespBulkString.wrap(bytes);
      rows = new Rows(bytes, stored.row(prefix), unpacked.row(prefix));
      cache[slot] = rows;
    }
    last = rows;
    return rows;
  }

  /** Returns whether the rows are still counted, and are those of the name's first bytes. */
  private static boolean isCurrent(Rows rows, byte[] name, int length) {
    if (rows.prefix.length != length || name.length < length) {
      return false;
    }
    for (int i = 0; i < length; i++) {
      if (rows.prefix[i] != name[i]) {
        return false;
      }
    }
    return !rows.stored.forgotten && !rows.unpacked.forgotten;
  }
}
