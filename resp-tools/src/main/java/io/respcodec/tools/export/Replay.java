package io.respcodec.tools.export;

import static io.respcodec.tools.select.Selector.Purpose.REPLAY;
import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.AofReplay;
import io.respcodec.nio.aof.SnapshotRecord;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.rdb.RdbType;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.AdjacentFiles;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.Selector;
import io.respcodec.tools.servers.Edits;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;

/** One replay of a selection into a running server. */
public final class Replay {
  private static final String OUTCOME = "nothing was written";

  final ExportSettings settings;
  final Notices notices;
  final TargetWarnings warnings;
  final LoggedKeys logged = new LoggedKeys();
  final KeyReplacement replacement;
  final Placeholders placeholders;

  /** Whether the input's layout shows that Redis 7.0 or later, or Valkey, wrote it. */
  final boolean isFromRedis7;

  /** Whether the log has a command that can reach keys which are not among its arguments. */
  boolean logReachesAnyKey;

  private Replay(ExportSettings settings, AofReader reader) {
    this.settings = settings;
    notices = settings.input.newNotices();
    warnings = new TargetWarnings(notices);
    replacement = new KeyReplacement(settings, logged, notices);
    placeholders = Placeholders.forInput(reader.files().stream().mapToLong(AofFile::size).sum());
    boolean hasManifest = reader.manifest().isPresent();
    boolean isLoneFile = !hasManifest && settings.input.isRereadable();
    FileName name = FileName.of(isLoneFile ? reader.files().get(0).name() : "");
    boolean isIncremental = name.kind() == FileName.Kind.INCREMENTAL;
    boolean isDirectory = isLoneFile && Files.isDirectory(requireNonNull(settings.input.path()));
    // Replacing keys from a part of their history would lose data, so an unknown name is a part.
    replacement.startsEmpty =
        (hasManifest || name.startsEmpty() || (isDirectory && !isIncremental))
            && reader.files().stream().noneMatch(AofInput::isEmptyBase);
    isFromRedis7 = hasManifest || isIncremental;
  }

  /** Returns whether the output lets a key, or one of its fields, expire before the replay ends. */
  boolean mayExpire(StoredKey key) {
    return ((key.expires() && placeholders.covers(key.expiryMillis())) || key.hasFieldExpiries())
        && !settings.selection.dropsExpiries;
  }

  /** Writes the commands to {@code out} in RESP. */
  public static ExportReport toStream(ExportSettings settings, OutputStream out)
      throws IOException {
    return run(settings, out::write);
  }

  /** Gives the commands to {@code target}. They are decoded from the bytes of the other form. */
  public static ExportReport toTarget(ExportSettings settings, AofReplay.Target target)
      throws IOException {
    var parser =
        new CommandParser(
            RespLimits.builder()
                .maxBulkLength(RespLimits.DEFAULT.maxElements())
                .maxFrameLength(Long.MAX_VALUE)
                .build());
    return run(
        settings,
        (bytes, offset, length) -> {
          ByteBuffer buffer = ByteBuffer.wrap(bytes, offset, length);
          while (parser.parse(buffer)) {
            target.accept(parser.command().copy());
          }
        });
  }

  private static ExportReport run(ExportSettings settings, CommandBuffer.Destination destination)
      throws IOException {
    try (AofReader reader = settings.input.open()) {
      return new Replay(settings, reader).send(reader, destination);
    }
  }

  private ExportReport send(AofReader reader, CommandBuffer.Destination destination)
      throws IOException {
    AdjacentFiles.unlisted(reader).forEach(notices::add);
    if (settings.input.isRereadable()) {
      rehearse();
    } else {
      logged.addEverything();
    }
    warnings.merges(settings.selection.destinations);
    var stream = new ReplayStream(this, destination);
    var selector =
        new Selector(settings.selection, REPLAY, settings.input, reader, notices, stream);
    settings.input.beforeBlocking(stream.out::send);
    try (stream) {
      try {
        selector.run();
      } catch (OutOfMemoryError e) {
        stream.out.abandon(); // There is no room left to set the real expiries.
        throw e;
      }
    }
    return new ExportReport(
        selector.keys, selector.commands, stream.losses.toList(), notices.toList());
  }

  /** Reads the files once without output, so that refusals and warnings come before any output. */
  private void rehearse() throws IOException {
    var rehearsal = new Rehearsal();
    Selector selector;
    try (rehearsal) {
      selector = Selector.rehearse(settings.selection, REPLAY, settings.input, rehearsal);
    }
    logged.finish();
    rehearsal.outside.requireNone(OUTCOME, notices);
    rehearsal.losses.requireAllowed(OUTCOME);
    warnings.endFirstPass();
    warnings.usesDatabase(selector.highestDatabase());
  }

  /** The output of the first pass. It translates only what could be refused as a loss. */
  private final class Rehearsal extends CommandStream {
    final OutsideChanges outside = new OutsideChanges();
    private boolean sawExpiringKey;
    private boolean translating;
    private boolean warnedOfOtherKeys;

    Rehearsal() {
      super(Replay.this.settings, true, Notices.silent(), (bytes, offset, length) -> {});
    }

    @Override
    public void changesOutside(AofCommand command) {
      if (!settings.keepSpanning && !settings.narrows(command.name())) {
        outside.add(command);
      }
    }

    @Override
    public void command(AofCommand source, Command command, int runsIn) throws IOException {
      String name = source.name();
      if (!settings.narrows(name)) {
        warnings.sends(source);
      }
      replacement.foresee(name, command);
      if (!warnedOfOtherKeys && outside.isEmpty() && replacement.usesOtherKeys(command)) {
        warnedOfOtherKeys = true;
        Replay.this.notices.warn(
            (source + ": this " + name)
                + " uses a key that is not selected, so its result depends on what the server holds"
                + " now. Select that key too, or replay into an empty server and copy from there");
      }
      // A key that is only ever overwritten needs no DEL. It matters only to an earlier expiry.
      if (sawExpiringKey || !KeyReplacement.overwrites(name, command)) {
        logged.add(command);
        logReachesAnyKey |= Edits.isScript(name) || name.equals("SORT") || !source.isKnown();
      }
      if (settings.refusesLoss()) {
        super.command(source, command, runsIn);
      }
    }

    @Override
    public void entry(AofEntry entry) throws IOException {
      replacement.startsEmpty |= entry instanceof SnapshotRecord;
      super.entry(entry);
    }

    @Override
    public void write(String name, Command command) {}

    @Override
    public ValueListener begin(StoredKey begun) throws IOException {
      sawExpiringKey |= mayExpire(begun);
      boolean everyServerHasIt =
          begun.storedType().fork() == RdbType.Fork.BOTH
              && !begun.isModule()
              && !begun.hasMetadata();
      translating = settings.refusesLoss() && !everyServerHasIt;
      return translating ? super.begin(begun) : ValueDepth.SKIP;
    }

    @Override
    public void end(StoredKey ended) throws IOException {
      if (translating) {
        super.end(ended);
      }
    }
  }
}
