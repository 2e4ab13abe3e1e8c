package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.RdbType;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.servers.Edits;
import io.respcodec.tools.servers.TargetServer;
import io.respcodec.tools.servers.Translator;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The commands for a running server. Unless that server is named, a snapshot's key is sent as
 * {@code RESTORE}.
 */
final class ReplayStream extends CommandStream {
  private static final String OUTCOME = "the output stops before it";

  /** A longer value is sent as plain commands, which need little memory. */
  private static final long SMALL_PAYLOAD = 4 << 20;

  /** A server closes the connection on a longer argument, unless proto-max-bulk-len is raised. */
  private static final long MAX_PAYLOAD = 512L << 20;

  /** The RDB version of Redis 7.0. */
  private static final int FIRST_OF_REDIS_7 = 10;

  private final TargetWarnings warnings;
  private final OutsideChanges outside = new OutsideChanges();
  private final LoggedKeys logged;
  private final HeldExpiries expiries;
  private final KeyReplacement replacement;
  private final Translator forRedis6 = new Translator(TargetServer.parse("redis-6.2"), true, this);
  private final Set<String> restoreTargets = new LinkedHashSet<>();
  private long libraries;

  /** Whether the target is known to be Redis 7.0 or later, or Valkey. */
  private boolean isRedis7;

  // Whether the current snapshot key goes as RESTORE, and whether its expiries are held back.
  private boolean restoring;
  private boolean holding;

  ReplayStream(Replay replay, Notices notices, CommandBuffer.Destination destination) {
    super(replay.settings, true, notices, destination);
    warnings = replay.warnings;
    logged = replay.logged;
    expiries = new HeldExpiries(replay.window, expiry -> true);
    replacement = new KeyReplacement(settings.selection, replay.startsEmpty, logged, notices);
    isRedis7 = settings.target != null ? settings.target.hasManifest() : replay.isFromRedis7;
  }

  @Override
  public void entry(AofEntry entry) throws IOException {
    if (entry instanceof SnapshotRecord record && record.kind() == SnapshotRecord.Kind.HEADER) {
      Dialect dialect = Dialect.ofHeader(record.name());
      isRedis7 |=
          settings.target == null && dialect != null && dialect.version() >= FIRST_OF_REDIS_7;
      replacement.sawSnapshot();
    }
    super.entry(entry);
  }

  @Override
  public void changesOutside(AofCommand command) throws IOException {
    if (!settings.keepSpanning) {
      outside.add(command);
      outside.requireNone(OUTCOME, notices);
    }
  }

  @Override
  public void command(AofCommand source, Command command, int runsIn) throws IOException {
    warnings.beforeSending(source);
    super.command(source, command, runsIn);
  }

  /** The expiries of fields cannot be held back while they are inside a payload. */
  @Override
  boolean mustUnpack(Command restore) {
    RdbType type = typeOf(restore);
    return super.mustUnpack(restore) || (type != null && type.hasFieldExpiries());
  }

  private static @Nullable RdbType typeOf(Command restore) {
    Dialect stamp = Payload.dialectOf(restore);
    if (stamp == null) {
      return null;
    }
    int code = restore.buffer().get(restore.start(3)) & 0xFF;
    RdbType type = RdbType.of(code, stamp);
    // Some migration tools stamp every payload with an old version.
    return type != null || stamp.isNewer() ? type : RdbType.of(code, Dialect.REDIS);
  }

  @Override
  public ValueListener begin(StoredKey begun) throws IOException {
    int into = settings.selection.destinationOf(begun.database());
    replacement.replacedBySnapshot(into, begun.name());
    expiries.forget(into, begun.name());
    holding = expiries.window.mayExpire(begun) && logged.mayContain(begun.name());
    restoring =
        settings.target == null && !(holding && begun.hasFieldExpiries() && !begun.hasMetadata());
    if (!restoring) {
      return super.begin(begun);
    }
    moveTo(begun.offset(), into, begun, false);
    return ValueDepth.COPY;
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
    return super.begin(tooLong);
  }

  @Override
  public void end(StoredKey ended) throws IOException {
    if (restoring) {
      write("RESTORE", Payload.toRestore(ended));
      endUnit();
    } else {
      super.end(ended);
    }
  }

  /** A key that Redis 6.2 wrote must go back into Redis 6.2, even as plain commands. */
  @Override
  void translate(Command command) throws IOException {
    boolean old =
        settings.target == null && key != null && key.dialect().version() < FIRST_OF_REDIS_7;
    (old ? forRedis6 : translator).send(command);
  }

  @Override
  boolean inspectsAll() {
    return key == null || holding;
  }

  @Override
  public void write(String name, Command command) {
    if (key == null) {
      replacement.before(database, name, command, out);
    }
    libraries += name.equals("FUNCTION") && Edits.isAny(command, 1, "LOAD") ? 1 : 0;
    Dialect stamp = Payload.isRestore(command) ? Payload.dialectOf(command) : null;
    if (stamp != null) {
      int needed = Objects.requireNonNullElse(typeOf(command), RdbType.STRING).firstVersion();
      restoreTargets.add(
          TargetServer.takersOf(new Dialect(stamp.valkey(), Math.max(stamp.version(), needed))));
    }
    super.write(name, inspectsAll() ? expiries.hold(database, name, command) : command);
  }

  @Override
  public void endUnit() throws IOException {
    losses.requireAllowed(OUTCOME);
    expiries.commit();
    super.endUnit();
  }

  /** Also sets the expiries that were held back, even if the replay ends early. */
  @Override
  public void close() throws IOException {
    try {
      super.close();
      if (!out.isBroken()) {
        expiries.release(out, isRedis7);
        out.flush();
      }
    } finally {
      report();
    }
  }

  private void report() {
    losses.report(notices);
    long passed = settings.selection.stopsEarly() ? expiries.countPassed() : 0;
    if (passed > 0) {
      notices.warn(
          "the expiry that "
              + Phrases.count(passed, "key")
              + " had at the stop point has passed, so the replay leaves no such key in the server");
    }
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
    if (System.currentTimeMillis() > expiries.window.end()) {
      notices.warn(
          "the replay took longer than the time for which expiries are held back, so the server may"
              + " have deleted a key before the command that renews it arrived");
    }
  }
}
