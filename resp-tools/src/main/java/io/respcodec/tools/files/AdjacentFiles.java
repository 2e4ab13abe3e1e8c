package io.respcodec.tools.files;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.tools.report.Notice;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the files beside an AOF show: that it is a part of a larger one, or has lost a part. */
public final class AdjacentFiles {
  private static final String UNLISTED =
      "the manifest has no line for this file, so it is not read. Add one, unless a rewrite left"
          + " the file behind";

  private static final String SUFFIX = ".manifest";
  private static final int MAX_MANIFEST = 1 << 20;

  private AdjacentFiles() {}

  /** Returns the manifest that loads the single file of {@code reader} among others, or null. */
  public static @Nullable Path owner(AofReader reader) throws IOException {
    if (reader.manifest().isPresent() || reader.files().size() != 1) {
      return null;
    }
    AofFile file = reader.files().get(0);
    Path path = file.path().filter(Files::isRegularFile).orElse(null);
    for (File sibling : path == null ? List.<File>of() : beside(path)) {
      AofManifest manifest = sibling.getName().endsWith(SUFFIX) ? parse(sibling) : null;
      if (manifest != null
          && manifest.loadOrder().size() > 1
          && names(manifest.loadOrder(), file.name())) {
        return sibling.toPath();
      }
    }
    return null;
  }

  /** Returns a warning for each part that holds something, but has no line in the manifest. */
  public static List<Notice> unlisted(AofReader reader) throws IOException {
    List<Notice> unlisted = findUnlisted(reader);
    if (!unlisted.isEmpty()) {
      // A running server renames a new part just before it stores the manifest that lists it.
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(200));
      unlisted.retainAll(findUnlisted(reader));
    }
    return unlisted;
  }

  private static List<Notice> findUnlisted(AofReader reader) throws IOException {
    Path path = reader.manifest().orElse(null);
    AofManifest manifest = path == null ? null : parse(path.toFile());
    List<Notice> unlisted = new ArrayList<>();
    if (path != null && manifest != null) {
      String stem = String.valueOf(path.getFileName()).replaceFirst("\\.manifest$", "");
      Pattern part = Pattern.compile(Pattern.quote(stem) + "\\.[0-9]+\\.(base|incr)\\.(aof|rdb)");
      for (File sibling : beside(path)) {
        String name = sibling.getName();
        if (part.matcher(name).matches()
            && sibling.length() > 0
            && !names(manifest.entries(), name)) {
          unlisted.add(new Notice(Notice.Kind.UNLISTED_FILE, name, -1, UNLISTED, ""));
        }
      }
    }
    return unlisted;
  }

  /** A directory that cannot be listed shows nothing. */
  private static List<File> beside(Path path) {
    File[] files = Objects.requireNonNullElse(path.getParent(), Path.of(".")).toFile().listFiles();
    return files == null ? List.of() : Stream.of(files).sorted().toList();
  }

  private static @Nullable AofManifest parse(File file) throws IOException {
    if (!file.isFile() || !file.canRead() || file.length() > MAX_MANIFEST) {
      return null;
    }
    try {
      return AofManifest.parse(Files.readAllBytes(file.toPath()));
    } catch (AofException e) {
      return null; // Its own check reports that.
    }
  }

  private static boolean names(List<AofManifest.Entry> entries, String name) {
    return entries.stream().anyMatch(entry -> entry.name().equals(name));
  }
}
