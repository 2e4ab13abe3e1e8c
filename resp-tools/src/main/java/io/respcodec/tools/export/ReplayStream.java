package io.respcodec.tools.export;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.EmptyValues;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.RdbType;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.servers.Edits;
import io.respcodec.tools.servers.TargetServer;
import io.respcodec.tools.servers.Translator;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The commands for a running server. Unless that server is named, a snapshot's key is sent as
 * {@code RESTORE}.
 */
final class ReplayStream extends CommandStream {
  private static final String OUTCOME = "the output stops before it";
  private static final byte[] RESTORE = "RESTORE".getBytes(US_ASCII);
  private static final byte[] REPLACE = "REPLACE".getBytes(US_ASCII);
  private static final byte[] ABSTTL = "ABSTTL".getBytes(US_ASCII);

  /** A longer value is sent as plain commands, which need little memory. */
  private static final long SMALL_PAYLOAD = 4 << 20;

  /** A server closes the connection on a longer argument, unless proto-max-bulk-len is raised. */
  private static final long MAX_PAYLOAD = 512L << 20;

  /** The RDB version of Redis 7.0. */
  private static final int FIRST_OF_REDIS_7 = 10;

  private final Replay replay;
  private final TargetWarnings warnings;
  private final KeyReplacement replacement;
  private final HeldExpiries expiries;
  private final OutsideChanges outside = new OutsideChanges();
  private final Translator forRedis6 = new Translator(TargetServer.parse("redis-6.2"), true, this);

  /** The servers that accept each version of payload that Redis 7.0 refuses. */
  private final Set<String> restoreTargets = new LinkedHashSet<>();

  private int lastVersion;
  private long libraries;

  /** Whether the target is known to be Redis 7.0 or later, or Valkey. */
  private boolean isRedis7;

  // Whether the current snapshot key goes as RESTORE, whether the log may name it, and whether its
  // expiries are held back.
  private boolean restoring;
  private boolean isLogged;
  private boolean holding;

  ReplayStream(Replay replay, CommandBuffer.Destination destination) throws IOException {
    super(replay.settings, true, replay.notices, destination);
    this.replay = replay;
    warnings = replay.warnings;
    replacement = replay.replacement;
    expiries = new HeldExpiries(replay.placeholders, expiry -> true);
    isRedis7 = settings.target != null ? settings.target.hasManifest() : replay.isFromRedis7;
    replacement.start(out);
  }

  @Override
  public void entry(AofEntry entry) throws IOException {
    if (entry instanceof SnapshotRecord record) {
      Dialect dialect =
          record.kind() == SnapshotRecord.Kind.HEADER ? Dialect.ofHeader(record.name()) : null;
      isRedis7 |=
          settings.target == null && dialect != null && dialect.version() >= FIRST_OF_REDIS_7;
      replacement.saw(record);
    }
    super.entry(entry);
  }

  @Override
  public void usesDatabase(int used) {
    warnings.usesDatabase(used);
  }

  @Override
  public void changesOutside(AofCommand command) throws IOException {
    if (!settings.keepSpanning
        && !(settings.narrows(command.name()) && replacement.expectsFlush())) {
      outside.add(command);
      outside.requireNone(OUTCOME, notices);
    }
  }

  @Override
  public void command(AofCommand source, Command command, int runsIn) throws IOException {
    if (replacement.expectsFlush() && settings.narrows(source.name())) {
      replacement.flush(source, runsIn, out);
      expiries.keys.follow(runsIn, source.name(), command);
      followFields(runsIn, source.name(), command);
    } else if (!EmptyValues.isRestoredBy(command)) {
      warnings.sends(source);
      super.command(source, command, runsIn);
    }
  }

  /** The expiries of fields cannot be held back while they are inside a payload. */
  @Override
  boolean mustUnpack(Command restore) {
    return super.mustUnpack(restore) || hidesFieldExpiries(restore);
  }

  /** Returns whether a command is the {@code RESTORE} of a hash whose fields can expire. */
  static boolean hidesFieldExpiries(Command command) {
    return typeOf(command, stampOf(command)).hasFieldExpiries();
  }

  private static @Nullable Dialect stampOf(Command command) {
    return Payload.isRestore(command) ? Payload.dialectOf(command) : null;
  }

  /** Returns the type of a payload. One that is not known counts as a string. */
  private static RdbType typeOf(Command restore, @Nullable Dialect stamp) {
    if (stamp == null) {
      return RdbType.STRING;
    }
    int code = restore.buffer().get(restore.start(3)) & 0xFF;
    RdbType type = RdbType.of(code, stamp);
    // Some migration tools stamp every payload with an old version.
    type = type != null || stamp.isNewer() ? type : RdbType.of(code, Dialect.REDIS);
    return type == null ? RdbType.STRING : type;
  }

  @Override
  public ValueListener begin(StoredKey begun) throws IOException {
    moveTo(begun);
    expiries.keys.forget(database, begun.name());
    isLogged = replay.logged.mayContain(begun.name());
    boolean mayExpire = replay.mayExpire(begun);
    holding = mayExpire && (isLogged || replay.logReachesAnyKey);
    if (mayExpire
        && !holding
        && begun.expires()
        && begun.expiryMillis() <= replay.placeholders.start()) {
      warnings.expired(begun.name().bytes());
    }
    restoring =
        settings.target == null && !(holding && begun.hasFieldExpiries() && !begun.hasMetadata());
    return restoring ? ValueDepth.COPY : plain.begin(begun);
  }

  /** Only {@code RESTORE} can carry a module's data, so that is worth more memory. */
  @Override
  public long maxPayload() {
    if (settings.target != null) {
      return 0;
    }
    return key != null && (key.isModule() || key.hasMetadata()) ? MAX_PAYLOAD : SMALL_PAYLOAD;
  }

  @Override
  public ValueListener tooLong(StoredKey tooLong) throws IOException {
    restoring = false;
    return plain.begin(tooLong);
  }

  @Override
  public void end(StoredKey ended) throws IOException {
    if (restoring) {
      hasItems = !EmptyValues.isEmpty(ByteBuffer.wrap(requireNonNull(ended.payload())));
      if (hasItems && (holding || dropsExpiries)) {
        translate("RESTORE", Payload.toRestore(ended));
      } else if (hasItems) {
        writeRestore(ended);
      }
    } else {
      plain.end(ended);
    }
    if (hasItems || ended.isModule()) {
      replacement.sentFromSnapshot(database, ended.name(), isLogged);
    }
    endUnit();
  }

  /** Writes {@link Payload#toRestore} without building it, which halves the time of a replay. */
  private void writeRestore(StoredKey stored) {
    Slice name = stored.name();
    long usage = stored.frequency() >= 0 ? stored.frequency() : stored.idleSeconds();
    RespWriter writer = out.in(database).arrayHeader(usage < 0 ? 6 : 8).bulk(RESTORE);
    writer.bulk(name.array(), name.offset(), name.length());
    writer.bulkDecimal(stored.expires() ? Math.max(1, stored.expiryMillis()) : 0);
    writer.bulk(requireNonNull(stored.payload())).bulk(REPLACE).bulk(ABSTTL);
    if (usage >= 0) {
      writer.bulk(stored.frequency() >= 0 ? "FREQ" : "IDLETIME").bulkDecimal(usage);
    }
    sentPayload(stored.dialect(), stored.storedType());
  }

  private void sentPayload(Dialect stamp, RdbType type) {
    int version = Math.max(stamp.version(), type.firstVersion());
    if (version > FIRST_OF_REDIS_7 && version != lastVersion) {
      lastVersion = version;
      restoreTargets.add(TargetServer.takersOf(new Dialect(stamp.valkey(), version)));
    }
  }

  /** A key that Redis 6.2 wrote must go back into Redis 6.2, even as plain commands. */
  @Override
  Translator translator() {
    return settings.target == null && key != null && key.dialect().version() < FIRST_OF_REDIS_7
        ? forRedis6
        : super.translator();
  }

  @Override
  boolean inspectsAll() {
    return key == null || holding;
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A command with a placeholder is another object.
  public void write(String name, Command command) {
    if (key == null) {
      replacement.before(database, name, command, out);
      libraries += name.equals("FUNCTION") && Edits.isAny(command, 1, "LOAD") ? 1 : 0;
    }
    Dialect stamp = stampOf(command);
    if (stamp != null) {
      sentPayload(stamp, typeOf(command, stamp));
    }
    Command held = inspectsAll() ? expiries.hold(database, name, command) : command;
    if (held != command) {
      warnings.sendsPlaceholder(replacement.replacesKeys());
    }
    super.write(name, held);
  }

  @Override
  public void endUnit() throws IOException {
    losses.requireAllowed(OUTCOME);
    expiries.keys.commit();
    super.endUnit();
  }

  /** Also sets the held expiries and puts swapped databases back, if the replay ends early too. */
  @Override
  public void close() throws IOException {
    try {
      super.close();
      if (!out.isBroken()) {
        dropExpiredFields();
        expiries.release(out, isRedis7, warnings::expired);
        replacement.swapBack(out);
        out.flush();
      }
    } finally {
      report();
    }
  }

  private void report() {
    warnings.finish();
    losses.report(notices);
    for (String servers : restoreTargets) {
      String message = "The RESTORE commands suit " + servers + ".";
      notices.add(new Notice(Notice.Kind.RESTORE_VERSION, "", -1, message, servers));
    }
    if (libraries > 0 && settings.selection.hasOutside()) {
      notices.warn(
          "a selection of keys or databases keeps function libraries, so "
              + Phrases.count(libraries, "FUNCTION LOAD command")
              + " went out too. Each replaces any library of the same name");
    }
    if (System.currentTimeMillis() > replay.placeholders.end()) {
      notices.warn(
          "the replay took longer than the time for which expiries are held back, so the server may"
              + " have deleted a key before the command that renews it arrived");
    }
  }
}
