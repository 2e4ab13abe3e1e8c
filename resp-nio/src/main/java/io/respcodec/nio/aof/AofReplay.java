package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import io.respcodec.nio.internal.SelectedDatabase;
import io.respcodec.nio.internal.TransactionBuffer;
import io.respcodec.nio.rdb.EmptyValues;
import io.respcodec.nio.rdb.Payload;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Turns an AOF's entries into commands that recreate the data on a server. {@link AofReader#replay}
 * replays a whole AOF. Use this class to replay only some entries.
 *
 * <p>A snapshot's key becomes {@code RESTORE} and a function library becomes {@code FUNCTION LOAD}.
 * Annotations are left out, as are the empty collections that a server skips when it loads. {@code
 * SELECT} is added where needed. A transaction is held in memory until its {@code EXEC}, so the
 * target never gets an unfinished transaction. This class is not thread-safe.
 */
public final class AofReplay {
  /** Receives the replayed commands, for example to send them to a server. */
  @FunctionalInterface
  public interface Target {
    /** Receives a command. You may keep it, unless {@link AofReader#reuseCommands()} is on. */
    void accept(Command command) throws IOException;
  }

  final Target target;
  private final TransactionBuffer<AofCommand> transaction = new TransactionBuffer<>();
  private final SelectedDatabase selected = new SelectedDatabase();

  /** The commands of a finished transaction that have not been passed on yet. */
  private final Deque<AofCommand> committed = new ArrayDeque<>();

  /** Creates a replay into {@code target}, which starts in database 0. */
  public AofReplay(Target target) {
    this.target = requireNonNull(target, "target");
  }

  /**
   * Replays the next entry.
   *
   * @throws AofException of kind {@code UNSUPPORTED} for a record that no command can restore, such
   *     as a module's own data. You can continue with the next entry.
   * @throws IllegalStateException if the reader skipped or truncated the entry's value
   */
  public void accept(AofEntry entry) throws IOException {
    accept(entry, null);
  }

  /** Goes on from a replay that an exception stopped, whose target may or may not be this one's. */
  void takeOver(AofReplay stopped, @Nullable PlainReplay plain) throws IOException {
    selected.set(stopped.selected.get() == 0 ? 0 : SelectedDatabase.UNKNOWN);
    committed.addAll(stopped.committed);
    passCommitted(plain);
  }

  /**
   * Replays an entry. If {@code plain} is not null, it turns each {@code RESTORE} into plain
   * commands.
   */
  void accept(AofEntry entry, @Nullable PlainReplay plain) throws IOException {
    if (entry instanceof AofCommand command) {
      command(command, plain);
    } else if (entry instanceof SnapshotKey key) {
      Command restore = key.toRestore();
      if (!EmptyValues.isRestoredBy(restore)) {
        select(key.database());
        target.accept(restore);
      }
    } else if (entry instanceof SnapshotRecord record) {
      record(record);
    }
  }

  private void command(AofCommand entry, @Nullable PlainReplay plain) throws IOException {
    if (entry.transaction == AofEntry.NONE) {
      pass(entry, plain);
      return;
    }
    committed.clear();
    committed.addAll(
        transaction.add(entry.copy(), entry.command.is(0, "MULTI"), entry.command.is(0, "EXEC")));
    passCommitted(plain);
  }

  private void passCommitted(@Nullable PlainReplay plain) throws IOException {
    while (!committed.isEmpty()) {
      pass(committed.remove(), plain);
    }
  }

  private void pass(AofCommand entry, @Nullable PlainReplay plain) throws IOException {
    if (entry.command.is(0, "SELECT")) {
      selected.set(CommandLog.selected(entry.command(), selected.get()));
    } else if (!entry.command.is(0, "EXEC")) {
      select(entry.database());
    }
    if (plain != null && Payload.isRestore(entry.command())) {
      plain.restore(entry);
    } else {
      target.accept(entry.command());
    }
  }

  void select(int wanted) throws IOException {
    Command select = selected.switchTo(wanted);
    if (select != null) {
      target.accept(select);
    }
  }

  private void record(SnapshotRecord record) throws IOException {
    switch (record.kind()) {
      case FUNCTION -> {
        if (!record.whole) {
          throw new IllegalStateException("the reader truncated the function at " + record);
        }
        target.accept(Command.of("FUNCTION", "LOAD", "REPLACE", record.value()));
      }
      case MODULE_DATA -> throw cannotReplay(record, "the data of module type " + record.name());
      case SLOT_IMPORT -> throw cannotReplay(record, "a slot import that was under way");
      default -> {}
    }
  }

  private static AofException cannotReplay(SnapshotRecord record, String what) {
    return new AofException(
        AofException.Kind.UNSUPPORTED,
        record.file().name(),
        record.offset(),
        what + ", which no command can restore");
  }
}
