package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.SnapshotRecord.Kind;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.RdbInput;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.SnapshotListener;
import io.respcodec.nio.rdb.SnapshotWalker;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.Trailer;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Makes entries of the records of one file's snapshot. */
final class SnapshotEntries implements SnapshotListener {
  private static final int SHORTEST_COMMAND = "*1\r\n$4\r\nEXEC\r\n".length();

  private final Input input;
  private final RdbInput in;
  private final SnapshotWalker walker;

  private final ReadOptions options;
  private final KeyListener asEntries;
  private final boolean alone;

  /** Whether the name or the fields say that this is no preamble, so that padding may follow. */
  private boolean takesNoCommands;

  /** Takes the selected keys: the tap if there is one, and otherwise {@link #asEntries}. */
  private KeyListener keys;

  private boolean selected;
  private @Nullable AofEntry entry;

  /**
   * Starts at the input's position.
   *
   * @param alone whether no manifest lists the file, so that it may be a snapshot and not an AOF
   */
  SnapshotEntries(
      Input input,
      ReadOptions options,
      boolean alone,
      RdbInput.@Nullable ChecksumSource checksums) {
    this.input = input;
    this.options = options;
    this.alone = alone;
    takesNoCommands = FileName.of(input.file.name()).isSnapshot();
    asEntries =
        new KeyEntries(() -> input.file, options.keepValues, options.visitor, key -> entry = key);
    keys = asEntries;
    in =
        RdbInput.ofStream(
            (offset, target, at, length) -> input.take(target, at, length), checksums);
    walker = new SnapshotWalker(in, options.limits, options.kept, this);
  }

  /** Returns whether the last fault concerned one key only, so that reading can go on after it. */
  boolean refusedKey() {
    return walker.refusedKey();
  }

  /** Returns the next entry, or null after the end. Keys that go to a tap make no entry. */
  @Nullable AofEntry next() throws IOException {
    keys = options.tap != null ? options.tap : asEntries;
    entry = null;
    try {
      while (entry == null && walker.next()) {}
    } catch (RdbException e) {
      throw input.gzipDamage != null && e.kind() == AofException.Kind.BAD_SNAPSHOT
          ? new AofException(
                  AofException.Kind.BAD_SNAPSHOT, input.file.name(), e.offset(), input.gzipDamage)
              .because(FaultReason.GZIP_DAMAGE)
          : new AofException(input.file, e);
    }
    return entry;
  }

  /** Leaves the input after the snapshot, and returns the offset there. */
  long leave() throws IOException {
    input.giveBack(in.unread());
    long end = input.offset();
    if (!alone || !input.request(1)) {
      return end;
    }
    // Looking at few bytes first keeps a stream from blocking before a command that follows.
    if (!input.startsLog() && Trailer.isSyncDelimiter(input.peek(Input.EXCERPT))) {
      input.drain();
    } else if (takesNoCommands
        && FileName.of(input.file.name()).kind() == FileName.Kind.OTHER
        && !Trailer.canFollowSnapshot(input.peek(SHORTEST_COMMAND))) {
      long count = input.drain() - end;
      String bytes = count + (count == 1 ? " byte" : " bytes");
      options.warn(
          input.file,
          end,
          "ignored "
              + bytes
              + " after the snapshot's end, as a server does when it loads a snapshot file");
    }
    return input.offset();
  }

  @Override
  public void warn(String sentence) {
    options.warn(input.file, walker.recordStart(), sentence);
  }

  @Override
  public void record(Kind kind, String name, Slice value) throws IOException {
    if (kind == Kind.FIELD && (name.equals("aof-preamble") || name.equals("aof-base"))) {
      // A base of Redis 7 holds no commands, so a copy of it serves as a dump.rdb.
      boolean forAof = !Arrays.equals(value.bytes(), new byte[] {'0'});
      takesNoCommands = !forAof || (takesNoCommands && name.equals("aof-base"));
    }
    long end = kind == Kind.END ? leave() : in.offset();
    if (kind == Kind.HEADER && requireNonNull(Dialect.ofHeader(name)).isNewer()) {
      options.warnings.accept(
          input.file.name()
              + ": "
              + name
              + " is newer than any RDB version known here; it is read as far as its types are known");
    }
    byte[] bytes = kind == Kind.DATABASE_SIZE ? new byte[0] : value.bytes();
    entry = new SnapshotRecord(input.file, kind, name, bytes, value.length() == value.fullLength());
    entry.offset = walker.recordStart();
    entry.size = end - entry.offset;
    entry.database = walker.database();
  }

  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    selected =
        options.selection == null || options.selection.test(new SnapshotKey(input.file, key));
    return selected ? keys.begin(key) : ValueDepth.SKIP;
  }

  @Override
  public void end(StoredKey key) throws IOException {
    if (selected) {
      keys.end(key);
    }
  }

  @Override
  public void endOfKeys() throws IOException {
    keys.endOfKeys();
  }

  @Override
  public long maxPayload() {
    return keys.maxPayload();
  }

  @Override
  public @Nullable ValueListener tooLong(StoredKey key) throws IOException {
    return keys.tooLong(key);
  }
}
