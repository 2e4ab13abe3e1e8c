package io.respcodec.cli.aof.dump;

import io.respcodec.RespType;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.StoredString;
import io.respcodec.nio.aof.ValueVisitor;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Prints a line for each entry. A key's value is printed while it is read, so the key's size comes
 * after its value.
 */
abstract class EntryPrinter implements ValueVisitor, Closeable {
  /** A longer string is printed in pieces. */
  private static final int MAX_COPIED = 1 << 20;

  /** An open aggregate of the value being printed. */
  static final class Level {
    final RespType type;
    long children;

    Level(RespType type) {
      this.type = type;
    }

    /** Returns whether the next child is the value of a map's pair. */
    boolean awaitsValue() {
      return type == RespType.MAP && children % 2 == 1;
    }
  }

  final Deque<Level> open = new ArrayDeque<>();
  private final boolean values;
  private boolean inValue;

  EntryPrinter(boolean values) {
    this.values = values;
  }

  /** Prints the line of an entry that is not a snapshot key. */
  abstract void print(AofEntry entry) throws IOException;

  /** Prints the part of a key's line that comes before its value. */
  abstract void startLine(SnapshotKey key, boolean hasValue) throws IOException;

  /** Prints the content of a string key that may not fit in the heap. */
  abstract void longString(InputStream content) throws IOException;

  abstract void endLine(SnapshotKey key) throws IOException;

  /** Ends the line of a key whose value could not be read to its end. */
  abstract void abandonLine() throws IOException;

  @Override
  public final boolean beginKey(SnapshotKey key) throws IOException {
    inValue = values && !key.isModule();
    if (inValue) {
      startLine(key, true);
    }
    return inValue;
  }

  @Override
  public final void element(StoredString element) throws IOException {
    if (open.isEmpty() && element.length() > MAX_COPIED) {
      longString(element.stream());
    } else {
      add(element.copy());
    }
  }

  /** Prints an entry, or the rest of the line of a key whose value has just been printed. */
  final void accept(AofEntry entry) throws IOException {
    if (entry instanceof SnapshotKey key) {
      if (!inValue) {
        startLine(key, false);
      }
      inValue = false;
      endLine(key);
    } else {
      print(entry);
    }
  }

  @Override
  public final void close() throws IOException {
    if (inValue) {
      abandonLine();
    }
  }
}
