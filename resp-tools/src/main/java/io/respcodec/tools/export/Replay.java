package io.respcodec.tools.export;

import io.respcodec.RespLimits;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.AofReplay;
import io.respcodec.nio.rdb.RdbType;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueDepth;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.AdjacentFiles;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.DatabaseMap;
import io.respcodec.tools.select.Selector;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One replay of a selection into a running server. */
public final class Replay {
  private static final String OUTCOME = "nothing was written";
  private static final String WHOLE_LOG = "(.*/)?(appendonly|.*\\.base)\\.aof(\\.gz)?";

  final ExportSettings settings;
  final TargetWarnings warnings;
  final LoggedKeys logged = new LoggedKeys();
  final ExpiryWindow window;

  /** Whether the input is known to be a whole AOF, and not a lone incremental file. */
  final boolean startsEmpty;

  /** Whether the input's layout shows that Redis 7.0 or later, or Valkey, wrote it. */
  final boolean isFromRedis7;

  private final Notices notices;

  private Replay(ExportSettings settings, AofReader reader) {
    this.settings = settings;
    notices = settings.input.newNotices();
    warnings = new TargetWarnings(notices);
    window = ExpiryWindow.forInput(reader.files().stream().mapToLong(AofFile::size).sum());
    boolean hasManifest = reader.manifest().isPresent();
    boolean incremental = reader.files().stream().allMatch(file -> file.name().contains(".incr."));
    // Replacing keys from a part of their history would lose data, so an unknown name is a part.
    boolean named = reader.files().stream().allMatch(file -> file.name().matches(WHOLE_LOG));
    startsEmpty =
        (hasManifest || (settings.input.isRereadable() && named))
            && reader.files().stream().noneMatch(AofInput::isEmptyBase);
    isFromRedis7 = hasManifest || incremental;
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
      rehearse(settings.input);
    } else {
      logged.addEverything();
    }
    DatabaseMap.warnOfCollisions(settings.selection, notices);
    var stream = new ReplayStream(this, notices, destination);
    var selector = new Selector(settings.selection, Selector.Purpose.REPLAY, notices, stream);
    selector.databases().onHigher(warnings::usesDatabase);
    settings.input.beforeBlocking(stream.out::send);
    try (stream) {
      selector.run(reader, settings.input.newProgress(reader));
    }
    if (settings.selection.hasOutside() && !selector.matched()) {
      notices.warn("nothing matches the selection, so no key of the server is replaced");
    }
    return new ExportReport(
        selector.keys(), selector.commands(), stream.losses.toList(), notices.toList());
  }

  /** Reads the files once without output, so that refusals and warnings come before any output. */
  private void rehearse(AofInput input) throws IOException {
    var rehearsal = new Rehearsal();
    var selector =
        new Selector(settings.selection, Selector.Purpose.REPLAY, Notices.silent(), rehearsal);
    try (rehearsal;
        AofReader reader = input.openUnchecked()) {
      selector.run(reader, input.newProgress(reader));
    } catch (AofException e) {
      // The second pass sends what comes before the damage, and then reports it.
    }
    rehearsal.outside.requireNone(OUTCOME, notices);
    rehearsal.losses.requireAllowed(OUTCOME);
    warnings.announce();
    if (rehearsal.readsOutside != null) {
      notices.warn(
          rehearsal.readsOutside
              + " uses a key that is not selected, so its result depends on what the server holds"
              + " now. Select that key too, or replay into an empty server and copy from there");
    }
    warnings.usesDatabase(selector.databases().highest());
  }

  /** The output of the first pass. It translates only what could be refused as a loss. */
  private final class Rehearsal extends CommandStream {
    final OutsideChanges outside = new OutsideChanges();
    private boolean needsLoggedKeys = KeyReplacement.isWantedFor(settings.selection);
    private boolean translating;

    /** The first command that derives a selected key from one that is not selected. */
    @Nullable String readsOutside;

    Rehearsal() {
      super(Replay.this.settings, true, Notices.silent(), (bytes, offset, length) -> {});
    }

    @Override
    public void changesOutside(AofCommand command) {
      if (!settings.keepSpanning) {
        outside.add(command);
      }
    }

    @Override
    public void command(AofCommand source, Command command, int runsIn) throws IOException {
      warnings.foresee(source);
      if (readsOutside == null && KeyReplacement.usesOtherKeys(settings.selection, command)) {
        readsOutside = source + ": this " + source.name();
      }
      if (needsLoggedKeys) {
        logged.add(source, command);
      }
      if (settings.refusesLoss()) {
        super.command(source, command, runsIn);
      }
    }

    @Override
    public void write(String name, Command command) {}

    @Override
    public ValueListener begin(StoredKey begun) throws IOException {
      needsLoggedKeys |= window.mayExpire(begun);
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
