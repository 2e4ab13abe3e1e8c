package io.respcodec.tools.export;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofAnnotation;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReplay;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.rdb.CommandDraft;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.PlainCommands;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ToolException;
import io.respcodec.tools.select.SelectionOutput;
import io.respcodec.tools.select.Selector;
import io.respcodec.tools.servers.Edits;
import io.respcodec.tools.servers.Translator;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Writes a selection as the commands that build its data. The snapshot's keys become plain
 * commands, and so do logged {@code RESTORE}s if the target server is named.
 */
class CommandStream
    implements SelectionOutput, PlainCommands.CommandSink, Translator.Output, Closeable {
  private static final byte[] SET = "SET".getBytes(ISO_8859_1);

  final ExportSettings settings;
  final Notices notices;
  final Losses losses;
  final CommandBuffer out;
  final PlainCommands plain = new PlainCommands(this).splitLongStrings();
  private final Translator translator;
  private final AofReplay records = new AofReplay(command -> translate("FUNCTION", command));
  private final @Nullable ExpiredFields expiredFields;
  final boolean dropsExpiries;
  private final boolean annotates;

  // What is being written: its database in the output, and its place in the input.
  int database;
  @Nullable StoredKey key;
  private String file = "";
  private long offset;
  private @Nullable AofCommand logged;

  /** Whether the current key has produced a command, which an empty collection does not. */
  boolean hasItems;

  CommandStream(
      ExportSettings settings,
      boolean overConnection,
      Notices notices,
      CommandBuffer.Destination destination) {
    this.settings = settings;
    this.notices = notices;
    losses = new Losses(settings);
    out = new CommandBuffer(destination);
    translator = new Translator(settings.target, overConnection, this);
    dropsExpiries = settings.selection.dropsExpiries;
    expiredFields = settings.losesFieldExpiries() ? new ExpiredFields() : null;
    annotates = !overConnection && settings.target != null && settings.target.hasManifest();
  }

  @Override
  public void enter(AofFile entered) throws IOException {
    file = entered.name();
  }

  @Override
  public void entry(AofEntry entry) throws IOException {
    moveTo(entry.offset(), ANY_DATABASE, null, null);
    if (entry instanceof SnapshotRecord record) {
      record(record);
    } else if (entry instanceof AofAnnotation annotation) {
      annotate(annotation.bytes());
    }
  }

  final void moveTo(StoredKey begun) {
    moveTo(begun.offset(), settings.selection.destinationOf(begun.database()), begun, null);
    hasItems = false;
    if (expiredFields != null) {
      expiredFields.hashes.forget(database, begun.name());
      expiredFields.isFromValkey = begun.dialect().valkey();
    }
  }

  private void moveTo(
      long newOffset, int newDatabase, @Nullable StoredKey newKey, @Nullable AofCommand source) {
    offset = newOffset;
    database = newDatabase;
    key = newKey;
    logged = source;
  }

  private void record(SnapshotRecord record) throws IOException {
    if (record.kind() == SnapshotRecord.Kind.FIELD) {
      field(record);
    }
    try {
      records.accept(record);
    } catch (AofException noCommand) {
      translator.lose(noCommand.detail());
    }
  }

  private void field(SnapshotRecord field) {
    switch (field.name()) {
      case "keydb-subexpire-when" ->
          translator.lose("KeyDB's expiry of a member (keydb-subexpire-key and -when)");
      // The script cache is not data: a client sends its script again after NOSCRIPT.
      case "lua" -> lose("a cached Lua script (the snapshot's lua field)", false, 1);
      default ->
          Selector.timeOf(field)
              .ifPresent(time -> annotate(("TS:" + time.getEpochSecond()).getBytes(ISO_8859_1)));
    }
  }

  private void annotate(byte[] text) {
    if (annotates) {
      ByteBuffer line = ByteBuffer.allocate(text.length + 3);
      line.put((byte) '#').put(text).put((byte) '\r').put((byte) '\n');
      out.in(ANY_DATABASE).raw(line, 0, line.capacity());
    }
  }

  @Override
  public void command(AofCommand source, Command command, int runsIn) throws IOException {
    moveTo(source.offset(), runsIn, null, source);
    String name = source.name();
    if (name.equals("SELECT")) {
      out.selected(runsIn);
    }
    try {
      if (Payload.isRestore(command) && mustUnpack(command)) {
        followFields(database, name, command);
        plain.restore(command);
      } else {
        translate(name, command);
      }
    } catch (RdbException e) {
      if (e.kind() != AofException.Kind.UNSUPPORTED) {
        throw new ToolException(
            ToolException.Reason.DAMAGED_PAYLOAD, file + ", offset " + offset + ": " + e.detail());
      }
      translator.lose("a logged " + name + " of a type that cannot be read");
    }
  }

  /** Returns whether a logged {@code RESTORE} must become plain commands. */
  boolean mustUnpack(Command restore) {
    return settings.target != null;
  }

  @Override
  public void endUnit() throws IOException {
    if (expiredFields != null) {
      expiredFields.hashes.commit();
    }
    out.commit();
  }

  @Override
  public ValueListener begin(StoredKey begun) throws IOException {
    moveTo(begun);
    return plain.begin(begun);
  }

  @Override
  public void end(StoredKey ended) throws IOException {
    plain.end(ended);
    endUnit();
  }

  @Override
  public void accept(CommandDraft command) throws IOException {
    hasItems = true;
    if (!command.isBasic() || dropsExpiries || inspectsAll()) {
      Command whole = command.toCommand();
      translate(Edits.name(whole), whole);
    } else {
      command.writeTo(out.in(database));
    }
    if (key != null && out.isLarge()) {
      endUnit();
    }
  }

  /** Sends a command of the source in the form that the target needs. */
  final void translate(String name, Command command) throws IOException {
    if (!dropsExpiries) {
      followFields(database, name, command);
      translator().send(name, command);
      return;
    }
    Command permanent = NoExpiries.of(name, command);
    if (permanent != null) {
      translator().send(permanent);
    }
  }

  Translator translator() {
    return translator;
  }

  final void followFields(int runsIn, String name, Command command) throws IOException {
    if (expiredFields != null) {
      expiredFields.follow(runsIn, name, command);
    }
  }

  /** Returns whether even the commands that every server has must go through {@link #write}. */
  boolean inspectsAll() {
    return false;
  }

  @Override
  public void set(Slice name, Slice value) {
    hasItems = true;
    if (inspectsAll()) {
      write("SET", Command.of(SET, name.bytes(), value.bytes()));
    } else {
      out.in(database)
          .arrayHeader(3)
          .bulk(SET)
          .bulk(name.array(), name.offset(), name.length())
          .bulk(value.array(), value.offset(), value.length());
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // An edited command is another object.
  public void write(String name, Command command) {
    if (logged != null && command == logged.command()) {
      out.copy(database, logged);
    } else {
      out.add(database, command);
    }
  }

  @Override
  public void cannotBuild(StoredKey lost, String what) {
    losses.add(what, true, logged != null, 1, () -> place(lost));
  }

  @Override
  public void lose(String kind, boolean isData, long count) {
    losses.add(kind, isData, logged != null, count, () -> place(key));
  }

  private String place(@Nullable StoredKey at) {
    return file + ":" + offset + (at == null ? "" : ", key " + Phrases.quoted(at.name().bytes()));
  }

  @Override
  public void warn(String sentence) {
    notices.add(new Notice(Notice.Kind.WARNING, file, offset, sentence, ""));
  }

  /** Follows the input's last command. */
  final void dropExpiredFields() throws IOException {
    if (expiredFields != null) {
      expiredFields.drop(out, notices);
    }
  }

  /** Writes what is complete, and drops a transaction or a key that is not. */
  @Override
  public void close() throws IOException {
    try (plain) {
      out.flush();
    }
  }
}
