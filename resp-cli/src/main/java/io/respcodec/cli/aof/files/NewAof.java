package io.respcodec.cli.aof.files;

import static java.util.Objects.requireNonNull;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofReader;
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
 * A new AOF directory. It is written under another name and renamed when whole, so the target is
 * never half there. Closing it uncommitted removes it.
 */
public final class NewAof implements Closeable {
  private static final String DEFAULT_NAME = "appendonly.aof";
  private static final String SUFFIX = ".manifest";

  private final Path target;
  private final boolean fromManifest;

  /** The server's {@code appendfilename}. */
  private final String name;

  /** A file of the old AOF, whose owner and permissions the manifest takes. */
  private final Path original;

  /** The manifest of a larger AOF that the old one is a part of. */
  private final @Nullable Path owner;

  private final List<String> unlisted;

  private final @Nullable Path aside;
  private final Thread onInterrupt = new Thread(this::remove);
  private final List<AofManifest.Entry> entries = new ArrayList<>();
  private boolean single;

  public NewAof(Path target, AofReader old, boolean dryRun) throws IOException {
    this.target = target;
    fromManifest = old.manifest().isPresent();
    String manifest = old.manifest().map(path -> "" + path.getFileName()).orElse("");
    name =
        manifest.endsWith(SUFFIX)
            ? manifest.substring(0, manifest.length() - SUFFIX.length())
            : DEFAULT_NAME;
    original =
        old.manifest()
            .or(() -> old.files().stream().findFirst().flatMap(AofFile::path))
            .orElse(target);
    owner = AdjacentFiles.owner(old);
    unlisted = AdjacentFiles.unlisted(old);
    requireFree();
    aside = dryRun ? null : createAside();
    Runtime.getRuntime().addShutdownHook(onInterrupt);
  }

  private void requireFree() throws IOException {
    if (!Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
      return;
    }
    if (Files.isDirectory(target, LinkOption.NOFOLLOW_LINKS)) {
      try (Stream<Path> children = Files.list(target)) {
        if (children.findAny().isEmpty()) {
          return;
        }
      }
    }
    throw Failure.unusable(target + " already exists; -o needs a new or empty directory");
  }

  private Path createAside() throws IOException {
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

  /** Starts the counterpart of {@code file}, which is to hold no snapshot. */
  public PartWriter addCommands(AofFile file) throws IOException {
    AofManifest.Entry old = file.manifestEntry();
    String renamed = old.name().replaceFirst("\\.base\\.rdb$", ".base.aof");
    return fromManifest
        ? add(new AofManifest.Entry(renamed, old.sequence(), old.type()), file)
        : addOnly(file);
  }

  /** Starts the one file of an AOF that Redis 6.2 can load, in the image of {@code file}. */
  public PartWriter addOnly(AofFile file) throws IOException {
    single = true;
    return add(new AofManifest.Entry(name, 1, AofManifest.Type.BASE), file);
  }

  private PartWriter add(AofManifest.Entry entry, AofFile like) throws IOException {
    entries.add(entry);
    return create(entry.name(), like.path().orElseThrow());
  }

  private PartWriter create(String fileName, Path like) throws IOException {
    return new PartWriter(aside == null ? null : aside.resolve(fileName), like);
  }

  public void commit(Terminal terminal) throws IOException {
    if (entries.isEmpty()) {
      throw Failure.damaged("no file of the AOF could be read, so nothing was written");
    }
    unlisted.forEach(file -> terminal.note("warning: " + file + ": " + AdjacentFiles.UNLISTED));
    if (owner != null) {
      terminal.note(
          "warning: "
              + original
              + " is only one part of an AOF, so the result cannot take that one's place; for the"
              + " whole, give "
              + owner);
    }
    if (aside == null) {
      terminal.note("Would write " + target);
      return;
    }
    try (PartWriter manifest = create(name + SUFFIX, original)) {
      byte[] text = new AofManifest(entries).toBytes();
      manifest.write(text, 0, text.length);
      manifest.finish();
    }
    FileOwnership.imitate(original, aside);
    PartWriter.syncDirectory(aside);
    requireFree();
    Files.move(aside, target.toAbsolutePath().normalize(), StandardCopyOption.ATOMIC_MOVE);
    PartWriter.syncDirectory(requireNonNull(aside.getParent()));
    terminal.note("Wrote " + target + "." + (owner == null ? " " + howToUse() : ""));
  }

  /** A server that looks for another name finds nothing, and starts empty. */
  private String howToUse() {
    String settings =
        " The server needs appendfilename "
            + name
            + ", and that directory's name as appenddirname.";
    if (!single) {
      return "With the server stopped, put it in the place of the AOF directory." + settings;
    }
    return "With the server stopped, put it in the server's dir as the AOF directory, by default appendonlydir."
        + settings
        + " Redis 6.2 takes the file "
        + name
        + " alone, in its dir.";
  }

  private void remove() {
    File[] files = aside == null ? null : aside.toFile().listFiles();
    if (aside != null && files != null) {
      // What cannot be removed stays under a name that says it is partial.
      Stream.of(files).forEach(File::delete);
      aside.toFile().delete();
    }
  }

  @Override
  public void close() {
    remove();
    Runtime.getRuntime().removeShutdownHook(onInterrupt);
  }
}
