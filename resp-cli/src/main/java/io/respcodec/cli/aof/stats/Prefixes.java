package io.respcodec.cli.aof.stats;

import io.respcodec.RespBulkString;
import java.util.Arrays;

/** Totals by key prefix. A prefix ends at a name's first separator, and is empty if it has none. */
final class Prefixes {
  /** Counts the bytes in the files. */
  final TopCounts<RespBulkString> stored = TopCounts.byBytes();

  /** Counts a snapshot key as its name and its unpacked value, and a command as it is logged. */
  final TopCounts<RespBulkString> unpacked = TopCounts.byBytes();

  private final byte separator;

  /** The latest prefix. The tables find their latest row without a lookup. */
  private RespBulkString prefix = RespBulkString.of("");

  Prefixes(byte separator) {
    this.separator = separator;
  }

  void add(RespBulkString key, long storedBytes, long unpackedBytes) {
    byte[] name = key.unwrap();
    int at = 0;
    while (at < name.length && name[at] != separator) {
      at++;
    }
    int length = at < name.length ? at + 1 : 0;
    if (!Arrays.equals(name, 0, length, prefix.unwrap(), 0, prefix.length())) {
      prefix = RespBulkString.of(name, 0, length);
    }
    stored.add(prefix, storedBytes);
    unpacked.add(prefix, unpackedBytes);
  }
}
