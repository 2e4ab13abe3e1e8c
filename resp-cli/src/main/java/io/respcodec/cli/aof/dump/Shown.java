package io.respcodec.cli.aof.dump;

import io.respcodec.cli.aof.select.Selection;
import io.respcodec.cli.aof.select.Selector;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Passes on the entries that a dump shows, which leaves out a snapshot's bookkeeping. */
final class Shown implements Selector.Output {
  private final Selection selection;
  private final Selector.Output next;
  private Predicate<StoredKey> keys = key -> true;
  private Consumer<AofCommand> spanning = command -> {};
  private final boolean showsKeys;
  private boolean passing;

  Shown(Selection selection, Selector.Output next) {
    this.selection = selection;
    this.next = next;
    showsKeys = selection.allows("RESTORE");
  }

  void onlyKeys(Predicate<StoredKey> wanted) {
    keys = wanted;
  }

  void onSpanning(Consumer<AofCommand> listener) {
    spanning = listener;
  }

  private boolean isShown(AofEntry entry) {
    if (entry instanceof SnapshotRecord record) {
      return switch (record.kind()) {
        case FUNCTION -> selection.allows("FUNCTION");
        case MODULE_DATA, SLOT_IMPORT -> selection.commands.isEmpty();
        case HEADER, FIELD -> !selection.isNarrow();
        default -> false;
      };
    }
    return entry instanceof AofCommand || !selection.isNarrow();
  }

  @Override
  public void enter(AofFile file) throws IOException {
    next.enter(file);
  }

  @Override
  public void accept(AofEntry entry) throws IOException {
    if (isShown(entry)) {
      next.accept(entry);
    }
  }

  @Override
  public void acceptUnfinished(AofEntry entry) throws IOException {
    if (isShown(entry)) {
      next.acceptUnfinished(entry);
    }
  }

  @Override
  public void reachesOutside(AofCommand command) {
    spanning.accept(command);
  }

  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    passing = showsKeys && keys.test(key);
    return passing ? next.begin(key) : ValueDepth.SKIP;
  }

  @Override
  public void end(StoredKey key) throws IOException {
    if (passing) {
      next.end(key);
    }
  }

  @Override
  public long maxPayload() {
    return next.maxPayload();
  }

  @Override
  public @Nullable ValueListener tooLong(StoredKey key) throws IOException {
    return next.tooLong(key);
  }
}
