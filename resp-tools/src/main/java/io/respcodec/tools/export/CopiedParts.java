package io.respcodec.tools.export;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.Fingerprints;
import io.respcodec.nio.rdb.Opcode;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.PartWriter;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.Selection;
import io.respcodec.tools.select.Selector;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Copies the bytes of each selected entry, so a snapshot stays a snapshot. */
final class CopiedParts implements FileExport.Parts {
  private static final int MAX_LISTED = 20;

  private final FileExport export;
  private final Selection selection;
  private final Notices notices;
  private final AofReader reader;

  /** The current file, through the reader's own channel, as a rewrite may have deleted it. */
  private @Nullable FileBytes bytes;

  /** The current key, if it is a hash that must lose the expiries of its fields. */
  private @Nullable NoExpiries hash;

  /** The keys written so far, if databases are renumbered and so may be merged. */
  private final @Nullable Fingerprints written;

  private boolean sawSnapshot;
  private int snapshotDatabase;
  private boolean leftOutLastKey;

  CopiedParts(FileExport export, AofReader reader, Selection selection, Notices notices) {
    this.reader = reader;
    this.export = export;
    this.selection = selection;
    this.notices = notices;
    written = selection.mapsDatabases() ? Fingerprints.forKeys() : null;
  }

  @Override
  public PartWriter start(AofFile file) throws IOException {
    return export.result.add(file);
  }

  @Override
  public void enter(AofFile file) throws IOException {
    export.advanceTo(file.name(), this);
    bytes = ReaderAccess.get().currentBytes(reader);
  }

  @Override
  public void entry(AofEntry entry) throws IOException {
    if (!(entry instanceof SnapshotRecord record)) {
      export.result.useDirectory("the input holds logged commands");
      copy(entry.offset(), entry.size());
      return;
    }
    switch (record.kind()) {
      case HEADER -> {
        sawSnapshot = true;
        snapshotDatabase = 0;
        export.out().beginSnapshot(record.name());
      }
      case END -> export.out().endSnapshot(record.value().length > 0);
      case DATABASE -> {
        snapshotDatabase = selection.destinationOf(record.database());
        if (snapshotDatabase == record.database()) {
          copy(record.offset(), record.size());
        } else {
          export.out().selectInSnapshot(snapshotDatabase);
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
    export.result.useDirectory("the input holds logged commands");
    Command kept = selection.dropsExpiries ? NoExpiries.of(source.name(), command) : command;
    if (command.is(0, "SELECT")) {
      export.out().selected(database);
    } else if (database != ANY_DATABASE) {
      export.out().select(database);
    }
    if (kept == source.command()) {
      copy(source.offset(), source.size());
    } else if (kept != null) {
      export.out().write(kept);
    }
  }

  @Override
  public ValueListener begin(StoredKey key) {
    hash = selection.dropsExpiries && key.hasFieldExpiries() ? new NoExpiries() : null;
    return hash != null ? hash : ValueDepth.SKIP;
  }

  @Override
  public void end(StoredKey key) throws IOException {
    int database = selection.destinationOf(key.database());
    // A server refuses to load a snapshot that has the same key twice.
    leftOutLastKey = written != null && !written.add(database, key.name());
    if (leftOutLastKey) {
      if (export.keysLeftOut++ < MAX_LISTED) {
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
      export.out().selectInSnapshot(database);
      snapshotDatabase = database;
    }
    long from = selection.dropsExpiries && key.expires() ? afterExpiry(key) : key.offset();
    copy(from, (hash == null ? key.offset() + key.size() : key.typeOffset()) - from);
    if (hash != null) {
      byte[] stored = hash.stored(key.name()).toByteArray();
      export.out().write(stored, 0, stored.length);
    }
  }

  /** Servers write the expiry first. If it is not, the other records before the key go too. */
  private long afterExpiry(StoredKey key) throws IOException {
    return switch (requireNonNull(bytes).get(key.offset())) {
      case Opcode.EXPIRETIME_MS -> key.offset() + 1 + Long.BYTES;
      case Opcode.EXPIRETIME -> key.offset() + 1 + Integer.BYTES;
      default -> key.typeOffset();
    };
  }

  @Override
  public boolean copySnapshotUnread(long length) throws IOException {
    export.out().restart();
    copy(0, length);
    return true;
  }

  private void copy(long offset, long size) throws IOException {
    export.out().copy(requireNonNull(bytes), offset, offset + size);
  }

  @Override
  public List<ExportReport.Loss> complete() throws IOException {
    if (!sawSnapshot) {
      export.result.useDirectory("the input is not a snapshot");
    }
    long unlisted = export.keysLeftOut - MAX_LISTED;
    if (unlisted > 0) {
      notices.info("... and " + unlisted + " more keys whose names collide");
    }
    return List.of();
  }
}
