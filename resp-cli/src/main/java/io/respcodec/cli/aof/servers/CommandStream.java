package io.respcodec.cli.aof.servers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.select.Selector;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Text;
import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofAnnotation;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.rdb.CommandDraft;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.PlainCommands;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Writes a selection as the commands that build its data. For a named target, the snapshot's keys
 * and logged {@code RESTORE}s become plain commands; for none, keys become {@code RESTORE}.
 */
public final class CommandStream implements Selector.Output, PlainCommands.Sink, Closeable {
  /** A server closes the connection on a longer argument, unless proto-max-bulk-len is raised. */
  private static final long MAX_PAYLOAD = 512L << 20;

  private static final byte[] SET = "SET".getBytes(ISO_8859_1);

  private final @Nullable Target target;
  private final boolean overConnection;
  private final WholeUnits out;
  private final Respeller respeller;
  private final PlainCommands plain = new PlainCommands(this);
  private final long now = System.currentTimeMillis();
  private final Set<String> takers = new LinkedHashSet<>();

  /** The database that the server has selected. */
  private int database;

  private boolean inTransaction;
  private boolean copying;

  private long pastExpiries;
  private long libraries;

  // The place of what is being written.
  private String file = "";
  private long offset;
  private @Nullable StoredKey key;

  public CommandStream(
      @Nullable Target target, boolean overConnection, Losses losses, FileBytes.Sink sink) {
    this.target = target;
    this.overConnection = overConnection;
    out = new WholeUnits(sink);
    respeller = new Respeller(target, overConnection, losses, this::place, this::write);
  }

  /**
   * Returns whether some server may have no equivalent of {@code key}. Redis 7.2 has types to 21.
   */
  public static boolean mayBeLost(StoredKey key) {
    return key.rdbType() > 21 || key.isModule() || key.hasMetadata();
  }

  private String place() {
    return file + ":" + offset + (key == null ? "" : ", key " + Text.quoted(key.name().bytes()));
  }

  /** Returns how many commands set an expiry that has passed. */
  public long pastExpiries() {
    return pastExpiries;
  }

  /** Returns how many function libraries were sent. */
  public long libraries() {
    return libraries;
  }

  /** Returns, for each version among the {@code RESTORE}s that were sent, who takes it. */
  public Set<String> takers() {
    return takers;
  }

  /** Writes what is whole, and starts again in database 0, as a new file does. */
  public void endFile() throws IOException {
    out.flush();
    database = 0;
  }

  @Override
  public void enter(AofFile entered) {
    file = entered.name();
  }

  @Override
  public void accept(AofEntry entry) throws IOException {
    key = null;
    offset = entry.offset();
    if (entry instanceof AofCommand command) {
      command(command);
    } else if (entry instanceof SnapshotRecord record) {
      record(record);
    } else if (entry instanceof AofAnnotation annotation) {
      annotate(annotation.bytes());
    }
    if (!inTransaction) {
      out.endUnit();
    }
  }

  private void command(AofCommand entry) throws IOException {
    String name = entry.name();
    if (name.equals("SELECT")) {
      database = entry.database();
    } else if (name.equals("EXEC")) {
      inTransaction = false;
    } else {
      select(entry.database());
      inTransaction |= name.equals("MULTI");
    }
    try {
      if (target != null && Payload.isRestore(entry.command())) {

        plain.restore(entry.command());
        pastExpiries += overConnection && PastExpiry.isSetBy(name, entry.command(), now) ? 1 : 0;
      } else {
        respeller.send(name, entry.command());
      }
    } catch (RdbException e) {
      if (e.kind() != RdbException.Kind.UNSUPPORTED) {
        throw Failure.damaged(file + ", offset " + offset + ": " + e.detail());
      }
      respeller.lose("a logged " + name + " of a type that cannot be read");
    }
  }

  private void record(SnapshotRecord record) throws IOException {
    switch (record.kind()) {
      case FUNCTION -> respeller.send(Edits.of("FUNCTION", "LOAD", "REPLACE", record.value()));
      case MODULE_DATA -> respeller.lose("the data of module type " + record.name());
      case SLOT_IMPORT -> respeller.lose("a slot import that was under way");
      case FIELD -> {
        String seconds = new String(record.value(), ISO_8859_1);
        if (record.name().equals("ctime") && seconds.matches("[0-9]{1,15}")) {
          annotate(("TS:" + seconds).getBytes(ISO_8859_1));
        }
      }
      default -> {}
    }
  }

  private void annotate(byte[] text) {
    if (!overConnection && requireNonNull(target).hasManifest()) {
      ByteBuffer line = ByteBuffer.allocate(text.length + 3);
      line.put((byte) '#').put(text).put((byte) '\r').put((byte) '\n');
      out.writer.raw(line, 0, line.capacity());
    }
  }

  private void select(int wanted) {
    if (database != wanted) {
      out.writer.arrayHeader(2).bulk("SELECT").bulkDecimal(wanted);
      database = wanted;
    }
  }

  @Override
  public long maxPayload() {
    return target == null ? MAX_PAYLOAD : 0;
  }

  @Override
  public ValueListener begin(StoredKey begun) throws IOException {
    key = begun;
    offset = begun.offset();
    select(begun.database());
    copying = target == null;
    return copying ? ValueDepth.COPY : plain.begin(begun);
  }

  @Override
  public ValueListener tooLong(StoredKey tooLong) throws IOException {
    copying = false;
    return plain.begin(tooLong);
  }

  @Override
  public void end(StoredKey ended) throws IOException {
    if (copying) {
      write("RESTORE", Payload.toRestore(ended));
      pastExpiries += PastExpiry.isInside(ended, now) ? 1 : 0;
    } else {
      plain.end(ended);
      pastExpiries += overConnection && ended.expires() && ended.expiryMillis() <= now ? 1 : 0;
    }
    out.endUnit();
  }

  @Override
  public void accept(CommandDraft command) throws IOException {
    if (command.isBasic()) {
      command.writeTo(out.writer);
    } else {
      respeller.send(command.toCommand());
    }
    if (!inTransaction) {
      out.endIfLarge();
    }
  }

  @Override
  public void set(Slice name, Slice value) {
    out.writer.arrayHeader(3).bulk(SET).bulk(name.array(), name.offset(), name.length());
    out.writer.bulk(value.array(), value.offset(), value.length());
  }

  @Override
  public void cannotBuild(StoredKey lost, String what) {
    key = lost;
    respeller.lose(what);
  }

  private void write(String name, Command command) {
    if (overConnection && PastExpiry.isSetBy(name, command, now)) {
      pastExpiries++;
    }
    libraries += name.equals("FUNCTION") && Edits.isAny(command, 1, "LOAD") ? 1 : 0;
    Dialect stamp = Payload.isRestore(command) ? Payload.dialectOf(command) : null;
    if (stamp != null) {
      takers.add(Target.takersOf(stamp));
    }
    command.writeTo(out.writer);
  }

  /** Writes what is whole, and drops a transaction or a key that is not. */
  @Override
  public void close() throws IOException {
    try (plain) {
      out.flush();
    }
  }
}
