package io.respcodec.tools.files;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofManifest.Entry;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.disk.FileName;
import io.respcodec.tools.report.Notice;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** What the files beside an AOF show: that it is a part of a larger one, or has leftovers. */
public final class AdjacentFiles {
  private static final int MAX_MANIFEST = 1 << 20;

  private AdjacentFiles() {}

  /** Returns the manifest that loads the single file of {@code reader} among others, or null. */
  public static @Nullable Path owner(AofReader reader) throws IOException {
    boolean single = reader.manifest().isEmpty() && reader.files().size() == 1;
    Path path = single ? reader.files().get(0).path().orElse(null) : null;
    if (path == null || !Files.isRegularFile(path)) {
      return null;
    }
    for (FileName sibling : beside(path)) {
      // Unlike a Path, a File takes a name that the locale cannot encode.
      var candidate = new File(path.toFile().getParentFile(), sibling.name());
      AofManifest manifest = sibling.kind() == FileName.Kind.MANIFEST ? parse(candidate) : null;
      if (manifest != null
          && manifest.loadOrder().size() > 1
          && AofParts.names(manifest.loadOrder(), reader.files().get(0).name())) {
        return candidate.toPath();
      }
    }
    return null;
  }

  /** Returns warnings about the parts that hold something, but have no line in the manifest. */
  public static List<Notice> unlisted(AofReader reader) throws IOException {
    Path manifest = reader.manifest().orElse(null);
    List<Notice> unlisted = manifest == null ? List.of() : unlisted(new AofParts(manifest));
    if (manifest != null && !unlisted.isEmpty()) {
      // A running server renames a new part just before it stores the manifest that lists it.
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(200));
      List<Entry> still = new AofParts(manifest).unlisted;
      unlisted.removeIf(notice -> !AofParts.names(still, notice.fileName()));
    }
    return unlisted;
  }

  private static List<Notice> unlisted(AofParts parts) {
    String text = "the manifest has no line for this file, so it is not read";
    List<Entry> files = parts.valid || parts.trusted ? parts.unlisted : List.of();
    return warnings(parts, files, Notice.Kind.UNLISTED_FILE, text, parts.trusted);
  }

  /** Returns warnings about the files that do not count, and that salvage therefore leaves out. */
  public static List<Notice> leftOut(AofParts parts) {
    String text =
        parts.trusted
            ? "left out this file, which the manifest does not list. If it holds later writes of this AOF, add a line for it"
            : "left out this file, because it seems to be older than the newest base. If that base was written with appendonly off, add the file to the new AOF and its manifest";
    Notice.Kind kind = parts.trusted ? Notice.Kind.UNLISTED_FILE : Notice.Kind.UNCERTAIN;
    return warnings(parts, parts.leftovers(), kind, text, true);
  }

  private static List<Notice> warnings(
      AofParts parts, List<Entry> files, Notice.Kind kind, String text, boolean withOtherAof) {
    List<Notice> warnings = new ArrayList<>();
    for (Entry entry : files) {
      if (parts.file(entry).length() > 0) {
        warnings.add(new Notice(kind, entry.name(), -1, text, ""));
      }
    }
    if (withOtherAof && parts.size(parts.other) > 0) {
      Entry base = parts.other.get(0);
      String both =
          "this is the base of a second AOF, which "
              + describe(parts, parts.other)
              + ". The AOF that was read "
              + describe(parts, parts.chosen);
      String path = parts.file(base).getPath();
      warnings.add(new Notice(Notice.Kind.UNLISTED_FILE, base.name(), -1, both, path));
    }
    return warnings;
  }

  private static String describe(AofParts parts, List<Entry> files) {
    long written = files.stream().map(parts::file).mapToLong(File::lastModified).max().orElse(0);
    return "has "
        + Phrases.count(parts.size(files), "byte")
        + " and was last written "
        + Phrases.age(System.currentTimeMillis() - written);
  }

  /** A directory that cannot be listed shows nothing. */
  static List<FileName> beside(Path path) throws IOException {
    Path directory = path.resolveSibling("");
    return Files.isReadable(directory) ? FileName.list(directory) : List.of();
  }

  /** Returns null unless the file is a manifest that a server accepts. */
  static @Nullable AofManifest parse(File file) throws IOException {
    if (!file.isFile() || !file.canRead() || file.length() > MAX_MANIFEST) {
      return null;
    }
    try {
      return AofManifest.parse(Files.readAllBytes(file.toPath()));
    } catch (AofException e) {
      return null; // Its own check reports that.
    }
  }
}
