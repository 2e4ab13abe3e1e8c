package io.respcodec.tools.files;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.disk.Disk;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.disk.FileOwnership;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ToolException;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A new AOF directory or, if the target's name ends in {@code .rdb}, a new snapshot file. The files
 * are written in a temporary directory and renamed when they are complete, so the target never
 * exists half written. Closing without a commit removes them.
 */
public final class NewAof implements Closeable {
  private final Path target;
  private final boolean fromManifest;

  /** The server's {@code appendfilename}. */
  private final String name;

  /** A file of the old AOF, whose owner and permissions the manifest takes. */
  private final Path original;

  /** The manifest of a larger AOF that the old one is a part of. */
  private final @Nullable Path owner;

  private final List<Notice> unlisted;

  /** The temporary directory, which a dry run does not have. */
  private final @Nullable Path staging;

  private final Thread onShutdown = new Thread(this::removeStaging);
  private final List<AofManifest.Entry> entries = new ArrayList<>();
  private boolean single;

  /** Prepares the successor of the AOF that {@code old} reads. */
  public NewAof(Path target, AofReader old, boolean dryRun) throws IOException {
    this(target, old, dryRun, AdjacentFiles.unlisted(old));
  }

  /** Also takes the warnings about the files beside the old AOF that {@code old} does not read. */
  public NewAof(Path target, AofReader old, boolean dryRun, List<Notice> unlisted)
      throws IOException {
    this.target = target;
    this.unlisted = unlisted;
    owner = AdjacentFiles.owner(old);
    original =
        Stream.concat(old.manifest().stream(), old.files().stream().flatMap(f -> f.path().stream()))
            .filter(Files::exists)
            .findFirst()
            .orElse(target);
    fromManifest = old.manifest().isPresent();
    name =
        old.manifest()
            .map(FileName::of)
            .filter(manifest -> manifest.kind() == FileName.Kind.MANIFEST)
            .map(FileName::aof)
            .orElse(FileName.DEFAULT_AOF);
    if (fromManifest) {
      useDirectory("the input is an AOF with a manifest");
    }
    requireFree();
    staging = dryRun ? null : createStaging();
    Runtime.getRuntime().addShutdownHook(onShutdown);
  }

  /** Returns whether the result is one snapshot file, which must hold no commands. */
  public boolean isSnapshotFile() {
    return FileName.of(target).isSnapshot();
  }

  /** Refuses a target that is named like a snapshot file, which {@code cause} rules out. */
  public void useDirectory(String cause) throws ToolException {
    if (isSnapshotFile()) {
      throw new ToolException(
          ToolException.Reason.BAD_OUTPUT,
          target
              + " is named like a snapshot file, but the result is an AOF directory, because "
              + cause
              + ". A server cannot load a directory as its snapshot, so choose a name that does not end in .rdb");
    }
  }

  private void requireFree() throws IOException {
    if (!Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
      return;
    }
    if (!isSnapshotFile() && Files.isDirectory(target, LinkOption.NOFOLLOW_LINKS)) {
      try (Stream<Path> children = Files.list(target)) {
        if (children.findAny().isEmpty()) {
          return;
        }
      }
    }
    throw new ToolException(
        ToolException.Reason.BAD_OUTPUT,
        target
            + " already exists; the output must be a new "
            + (isSnapshotFile() ? "file" : "or empty directory"));
  }

  private Path createStaging() throws IOException {
    Path whole = target.toAbsolutePath().normalize();
    Path parent = Files.createDirectories(requireNonNull(whole.getParent()));
    String unique = ProcessHandle.current().pid() + "-" + Long.toHexString(System.nanoTime());
    Path directory = parent.resolve(whole.getFileName() + ".partial-" + unique);
    FileOwnership.hideLike(original.toAbsolutePath().getParent(), Files.createDirectory(directory));
    return directory;
  }

  /** Starts the counterpart of {@code file}. A single file gets the name that servers look for. */
  public PartWriter add(AofFile file) throws IOException {
    return fromManifest ? add(file.manifestEntry(), file) : addOnly(file);
  }

  /** Starts the counterpart of {@code file}, which will hold commands and no snapshot. */
  public PartWriter addCommands(AofFile file) throws IOException {
    AofManifest.Entry old = file.manifestEntry();
    String renamed = old.name().replaceFirst("\\.base\\.rdb$", ".base.aof");
    return fromManifest
        ? add(new AofManifest.Entry(renamed, old.sequence(), old.type()), file)
        : addOnly(file);
  }

  /** Starts the only file of the result, which Redis 6.2 can load too. */
  public PartWriter addOnly(AofFile file) throws IOException {
    single = true;
    return add(new AofManifest.Entry(name, 1, AofManifest.Type.BASE), file);
  }

  /** Starts the file of a manifest line, with the owner and permissions of {@code like}. */
  private PartWriter add(AofManifest.Entry entry, AofFile like) throws IOException {
    entries.add(entry);
    return create(entry.name(), like.path().orElseThrow());
  }

  private PartWriter create(String fileName, Path like) throws IOException {
    return new PartWriter(staging == null ? null : staging.resolve(fileName), like);
  }

  /** Saves a file that only its owner can read beside the target. A dry run returns null. */
  public @Nullable Path saveBeside(String suffix, byte[] content) throws IOException {
    if (staging == null) {
      return null;
    }
    Path file = Files.createTempFile(staging.getParent(), target.getFileName() + ".", suffix);
    return Files.write(file, content);
  }

  /** Gives the result its final name, and tells the caller how to install it. */
  public void commit(Notices notices) throws IOException {
    if (entries.isEmpty()) {
      throw new ToolException(
          ToolException.Reason.NOTHING_RECOVERED,
          "no file of the AOF could be read, so nothing was written");
    }
    if (owner != null) {
      String message =
          original
              + " is only one part of an AOF, so the result cannot replace that AOF; for the"
              + " whole, give "
              + owner;
      notices.add(new Notice(Notice.Kind.PARTIAL_INPUT, "", -1, message, owner.toString()));
    }
    if (staging == null) {
      notices.info("Would write " + target);
    } else {
      install(staging);
      notices.info("Wrote " + target + "." + (owner == null ? " " + howToInstall() : ""));
    }
    unlisted.forEach(notices::add);
  }

  private void install(Path directory) throws IOException {
    if (!isSnapshotFile()) {
      try (PartWriter manifest = create(name + ".manifest", original)) {
        byte[] text = new AofManifest(entries).toBytes();
        manifest.write(text, 0, text.length);
        manifest.finish();
      }
      FileOwnership.imitate(original, directory);
      new Disk().syncDirectory(directory);
    }
    requireFree();
    Files.move(
        isSnapshotFile() ? directory.resolve(name) : directory,
        target.toAbsolutePath().normalize(),
        StandardCopyOption.ATOMIC_MOVE);
    new Disk().syncDirectory(requireNonNull(directory.getParent()));
  }

  /** A server with other settings finds nothing to load and starts empty, without an error. */
  private String howToInstall() {
    if (isSnapshotFile()) {
      return "Stop the server, and put this file in its dir under the name in dbfilename, by"
          + " default dump.rdb. The server must start with appendonly no, or it ignores the file.";
    }
    String settings =
        " The server must start with appendonly yes, with appendfilename "
            + name
            + ", and with that directory's name as appenddirname.";
    if (!single) {
      return "Stop the server, and put it in the place of the AOF directory." + settings;
    }
    return "Stop the server, and put it in the server's dir as the AOF directory, by default"
        + " appendonlydir."
        + settings
        + " Redis 6.2 needs only the file "
        + name
        + " in its dir."
        + (FileName.of(original).isSnapshot()
            ? " To get a snapshot file instead, give the output a name that ends in .rdb."
            : "");
  }

  private void removeStaging() {
    File[] files = staging == null ? null : staging.toFile().listFiles();
    if (staging != null && files != null) {
      // Anything that cannot be removed stays under a name that says it is partial.
      Stream.of(files).forEach(File::delete);
      staging.toFile().delete();
    }
  }

  @Override
  public void close() {
    removeStaging();
    try {
      Runtime.getRuntime().removeShutdownHook(onShutdown);
    } catch (IllegalStateException e) {
      // The JVM is already shutting down, and the hook finds nothing left to remove.
    }
  }
}
