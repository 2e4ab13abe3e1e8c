package io.respcodec.cli.aof.stats;

import io.respcodec.RespBulkString;
import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.CommandKeys;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.SnapshotRecord;
import java.util.Arrays;

/** Adds up what fills an AOF. Sizes are those of the data, not of a server's memory. */
final class Totals {
  /** A key in a database. Its name may be only the start of {@code length} bytes. */
  record Key(int database, RespBulkString name, long length) implements Comparable<Key> {
    @Override
    public int compareTo(Key other) {
      int order = Integer.compare(database, other.database);
      order = order != 0 ? order : name.compareTo(other.name);
      return order != 0 ? order : Long.compare(length, other.length);
    }
  }

  /** A key of the snapshot, with its size in the file. */
  record Value(Key key, String type, long bytes) implements Comparable<Value> {
    @Override
    public int compareTo(Value other) {
      return key.compareTo(other.key);
    }
  }

  long bytes;
  long commands;
  long commandBytes;
  long snapshotKeys;
  long snapshotBytes;
  long untimedWrites;

  final TopCounts<String> byCommand = TopCounts.byBytes();
  final TopCounts<String> byType = TopCounts.byBytes();
  final TopCounts<Integer> byDatabase = TopCounts.byBytes();
  final Prefixes byPrefix;
  final TopCounts<Key> biggest = TopCounts.byBytes();
  final TopCounts<Key> mostWritten = TopCounts.byCount();
  final Timeline timeline = new Timeline();

  final TimeLeft timeLeft = new TimeLeft();

  /** A row counts a value's items and its unpacked bytes. */
  final TopCounts<Value> biggestValues = TopCounts.byBytes();

  /** The reader gives each value to this before it returns the key. */
  final ValueSize size = new ValueSize();

  Totals(byte separator) {
    byPrefix = new Prefixes(separator);
  }

  void add(AofEntry entry) {
    bytes += entry.size();
    if (entry instanceof AofCommand command) {
      add(command);
    } else if (entry instanceof SnapshotKey key) {
      add(key);
    } else if (entry instanceof SnapshotRecord) {
      snapshotBytes += entry.size();
    }
  }

  private void add(SnapshotKey key) {
    snapshotKeys++;
    snapshotBytes += key.size();
    byType.add(key.type(), key.size());
    byDatabase.add(key.database(), key.size());
    long unpacked = size.unpacked(key);
    byPrefix.add(key.key().unwrap(), key.size(), key.keyLength() + unpacked);
    timeLeft.add(key);
    if (commands > 0) {
      biggest.add(keyOf(key), key.size());
    } else if (biggest.wants(key.size())) {
      biggest.addFirst(keyOf(key), 1, key.size());
    }
    if (biggestValues.wants(unpacked)) {
      biggestValues.addFirst(new Value(keyOf(key), key.type(), key.size()), size.items, unpacked);
    }
  }

  private static Key keyOf(SnapshotKey key) {
    return new Key(key.database(), key.key(), key.keyLength());
  }

  private void add(AofCommand entry) {
    String name = entry.name();
    commands++;
    commandBytes += entry.size();
    byCommand.add(name, entry.size());
    if (name.equals("SELECT") || name.equals("MULTI") || name.equals("EXEC")) {
      return;
    }
    byDatabase.add(entry.database(), entry.size());
    entry
        .timestamp()
        .ifPresentOrElse(time -> timeline.add(time, entry.size()), () -> untimedWrites++);
    Command command = entry.command();
    int[] indexes = CommandKeys.indexes(command);
    long[] shares = shares(entry, indexes);
    for (int i = 0; i < indexes.length; i++) {
      var key =
          new Key(entry.database(), command.value(indexes[i]), command.wireLength(indexes[i]));
      add(key, shares[i]);
      mostWritten.add(key, shares[i]);
    }
  }

  /** Gives each key the arguments up to the next key, as in MSET, and an even part of the rest. */
  private static long[] shares(AofCommand entry, int[] indexes) {
    if (indexes.length <= 1) {
      return new long[] {entry.size()};
    }
    Arrays.sort(indexes);
    long[] shares = new long[indexes.length];
    long rest = entry.size();
    for (int i = 0; i < indexes.length; i++) {
      int end = i + 1 < indexes.length ? indexes[i + 1] : entry.command().size();
      for (int argument = indexes[i]; argument < end; argument++) {
        shares[i] += entry.command().wireLength(argument);
      }
      rest -= shares[i];
    }
    for (int i = 0; i < shares.length; i++) {
      shares[i] += (rest + i) / shares.length;
    }
    return shares;
  }

  private void add(Key key, long share) {
    biggest.add(key, share);
    byPrefix.add(key.name().unwrap(), share, share);
  }
}
