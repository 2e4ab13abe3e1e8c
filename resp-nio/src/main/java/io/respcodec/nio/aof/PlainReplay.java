package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import io.respcodec.nio.rdb.CommandDraft;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.PlainCommands;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueListener;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Gives a replay's target the plain commands of snapshot keys and of logged {@code RESTORE}s. */
final class PlainReplay implements KeyListener, PlainCommands.CommandSink, Closeable {
  private static final byte[] SET = "SET".getBytes(US_ASCII);

  private final AofReplay replay;
  private final PlainCommands commands = new PlainCommands(this);

  private final ReadOptions options;
  private @Nullable AofCommand restoring;

  PlainReplay(AofReplay replay, ReadOptions options) {
    this.options = options;
    this.replay = replay;
  }

  void restore(AofCommand entry) throws IOException {
    restoring = entry;
    try {
      commands.restore(entry.command());
    } catch (RdbException e) {
      throw new AofException(entry.file(), e.movedBy(entry.offset() - e.offset()));
    }
  }

  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    replay.select(key.database());
    return commands.begin(key);
  }

  @Override
  public void end(StoredKey key) throws IOException {
    commands.end(key);
  }

  @Override
  public void accept(CommandDraft command) throws IOException {
    replay.target.accept(command.toCommand());
  }

  @Override
  public void set(Slice key, Slice value) throws IOException {
    replay.target.accept(Command.of(SET, key.bytes(), value.bytes()));
  }

  @Override
  public void cannotBuild(StoredKey key, String what) throws RdbException {
    throw new RdbException(
        AofException.Kind.UNSUPPORTED, key.offset(), "no plain command can build " + what);
  }

  @Override
  public void warn(String sentence) {
    AofCommand entry = requireNonNull(restoring);
    options.warn(entry.file(), entry.offset(), sentence);
  }

  @Override
  public void close() throws IOException {
    commands.close();
  }
}
