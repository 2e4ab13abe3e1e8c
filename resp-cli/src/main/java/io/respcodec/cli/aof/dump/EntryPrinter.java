package io.respcodec.cli.aof.dump;

import io.respcodec.RespType;
import io.respcodec.cli.aof.select.Selector;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueForm;
import io.respcodec.nio.rdb.ValueListener;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Prints a line for each entry and key. A value goes out as it is read, so the size follows it. */
abstract class EntryPrinter implements Selector.Output, ValueForm.Sink, Closeable {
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
  private String file = "";
  private @Nullable ValueForm form;
  private boolean inKey;

  EntryPrinter(boolean values) {
    this.values = values;
  }

  /** Prints what comes before a key's value. */
  abstract void beginKey(String fileName, StoredKey key, boolean hasValue) throws IOException;

  abstract void endKey(StoredKey key) throws IOException;

  /** Ends the line of a key whose value could not be read to its end. */
  abstract void abandonKey() throws IOException;

  @Override
  public final void enter(AofFile entered) {
    file = entered.name();
  }

  @Override
  public final void acceptUnfinished(AofEntry entry) throws IOException {
    accept(entry);
  }

  @Override
  public final ValueListener begin(StoredKey key) throws IOException {
    if (!values || key.isModule()) {
      form = null;
      return ValueDepth.SKIP;
    }
    beginKey(file, key, true);
    inKey = true;
    form = ValueForm.begin(key, this);
    return form;
  }

  @Override
  public final void end(StoredKey key) throws IOException {
    if (form == null) {
      beginKey(file, key, false);
    } else {
      form.end();
    }
    inKey = false;
    endKey(key);
  }

  @Override
  public final void close() throws IOException {
    if (inKey) {
      abandonKey();
    }
  }
}
