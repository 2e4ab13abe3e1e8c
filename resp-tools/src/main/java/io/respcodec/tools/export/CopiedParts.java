package io.respcodec.tools.export;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.NewAof;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.Selection;
import io.respcodec.tools.select.Selector;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Copies the bytes of each selected entry, so a snapshot stays a snapshot. */
final class CopiedParts extends OutputParts {
  private static final int MAX_LISTED = 20;
  private static final int MAX_OPENED = 256;

  private final NewAof result;
  private final Selection selection;
  private final Notices notices;
  private @Nullable FileBytes bytes;

  /** The parts still to be copied. They are opened at the start, as a rewrite may delete them. */
  private final Map<AofFile, FileBytes> opened = new HashMap<>();

  /** The keys written so far, if databases are renumbered and so may be merged. */
  private final @Nullable Fingerprints written;

  private boolean sawSnapshot;
  private int snapshotDatabase;
  private boolean leftOutLastKey;

  CopiedParts(NewAof result, List<AofFile> files, Selection selection, Notices notices)
      throws IOException {
    super(files);
    this.result = result;
    this.selection = selection;
    this.notices = notices;
    written = selection.mapsDatabases() ? Fingerprints.forKeys() : null;
    try {
      for (AofFile file : files.subList(0, Math.min(files.size(), MAX_OPENED))) {
        Path path = file.path().orElseThrow();
        if (Files.isRegularFile(path)) {
          opened.put(file, new FileBytes(path));
        }
      }
    } catch (IOException e) {
      closeUnread();
      throw e;
    }
  }

  @Override
  void start(AofFile file) throws IOException {
    switchTo(result.add(file));
  }

  @Override
  public void enter(AofFile file) throws IOException {
    super.enter(file);
    closeSource();
    FileBytes early = opened.remove(file);
    bytes = early != null ? early : new FileBytes(file.path().orElseThrow());
  }

  @Override
  public void entry(AofEntry entry) throws IOException {
    if (!(entry instanceof SnapshotRecord record)) {
      result.useDirectory("the input holds logged commands");
      copy(entry.offset(), entry.size());
      return;
    }
    switch (record.kind()) {
      case HEADER -> {
        sawSnapshot = true;
        snapshotDatabase = 0;
        out().beginSnapshot(record.name());
      }
      case END -> out().endSnapshot(record.value().length > 0);
      case DATABASE -> {
        snapshotDatabase = selection.destinationOf(record.database());
        if (snapshotDatabase == record.database()) {
          copy(record.offset(), record.size());
        } else {
          out().selectInSnapshot(snapshotDatabase);
        }
      }
      default -> {
        if (!(leftOutLastKey && Selector.describesLastKey(record))) {
          copy(record.offset(), record.size());
        }
      }
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // An edited command is another object.
  public void command(AofCommand source, Command command, int database) throws IOException {
    result.useDirectory("the input holds logged commands");
    if (command.is(0, "SELECT")) {
      out().selected(database);
    } else if (database != ANY_DATABASE) {
      out().select(database);
    }
    if (command == source.command()) {
      copy(source.offset(), source.size());
    } else {
      out().write(command);
    }
  }

  @Override
  public ValueListener begin(StoredKey key) {
    return ValueDepth.SKIP;
  }

  @Override
  public void end(StoredKey key) throws IOException {
    int database = selection.destinationOf(key.database());
    // A server refuses to load a snapshot that has the same key twice.
    leftOutLastKey = written != null && !written.add(database, key.name());
    if (leftOutLastKey) {
      if (keysLeftOut++ < MAX_LISTED) {
        notices.warn(
            "left out key "
                + Phrases.quoted(key.name().bytes())
                + " of database "
                + key.database()
                + ", because database "
                + database
                + " of the output already has a key of that name");
      }
      return;
    }
    if (database != snapshotDatabase) {
      out().selectInSnapshot(database);
      snapshotDatabase = database;
    }
    copy(key.offset(), key.size());
  }

  @Override
  public boolean copySnapshotUnread(long length) throws IOException {
    out().restart();
    copy(0, length);
    return true;
  }

  private void copy(long offset, long size) throws IOException {
    out().copy(requireNonNull(bytes), offset, offset + size);
  }

  @Override
  List<ExportReport.Loss> complete() throws IOException {
    if (!sawSnapshot) {
      result.useDirectory("the input is not a snapshot");
    }
    if (keysLeftOut > MAX_LISTED) {
      notices.info("... and " + (keysLeftOut - MAX_LISTED) + " more keys whose names collide");
    }
    return List.of();
  }

  private void closeSource() throws IOException {
    if (bytes != null) {
      bytes.close();
    }
  }

  private void closeUnread() throws IOException {
    for (FileBytes unread : opened.values()) {
      unread.close();
    }
  }

  @Override
  public void close() throws IOException {
    try {
      closeSource();
      closeUnread();
    } finally {
      super.close();
    }
  }
}
