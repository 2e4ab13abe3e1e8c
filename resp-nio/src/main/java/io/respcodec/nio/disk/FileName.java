package io.respcodec.nio.disk;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What a file's name says about the file. The reader, the writer and the tools all ask here, so
 * they agree on which files of a directory hold data. A final {@code .gz} does not change the kind.
 *
 * @param aof the {@code appendfilename} of the AOF that the file belongs to
 * @param sequence the number of a base or an incremental file, and otherwise 0
 */
public record FileName(String name, Kind kind, String aof, long sequence) {
  /** A server's default {@code appendfilename}. */
  public static final String DEFAULT_AOF = "appendonly.aof";

  /** A server's default {@code appenddirname}. */
  public static final String DEFAULT_DIRECTORY = "appendonlydir";

  private static final Pattern PART =
      Pattern.compile("(?s)(.+)\\.([1-9][0-9]{0,17})\\.(?:(base)\\.(?:rdb|aof)|incr\\.aof)");

  /** The forms of name that servers use. */
  public enum Kind {
    /** {@code AOF.manifest}. */
    MANIFEST,
    /** {@code AOF.SEQUENCE.base.rdb} or {@code AOF.SEQUENCE.base.aof}. */
    BASE,
    /** {@code AOF.SEQUENCE.incr.aof}. */
    INCREMENTAL,
    /** Any other {@code .aof} file, such as the single file of Redis 6.2. */
    LOG,
    OTHER
  }

  public static FileName of(Path path) {
    return of(String.valueOf(path.getFileName()));
  }

  public static FileName of(String name) {
    if (name.endsWith(".manifest")) {
      return new FileName(name, Kind.MANIFEST, name.substring(0, name.lastIndexOf('.')), 0);
    }
    String unpacked = name.endsWith(".gz") ? name.substring(0, name.lastIndexOf('.')) : name;
    Matcher part = PART.matcher(unpacked);
    if (!part.matches()) {
      return new FileName(name, unpacked.endsWith(".aof") ? Kind.LOG : Kind.OTHER, unpacked, 0);
    }
    Kind kind = part.group(3) != null ? Kind.BASE : Kind.INCREMENTAL;
    return new FileName(name, kind, part.group(1), Long.parseLong(part.group(2)));
  }

  /** Returns a directory's regular files in alphabetical order, except those of kind OTHER. */
  public static List<FileName> list(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files
          .filter(file -> of(file).kind != Kind.OTHER && Files.isRegularFile(file))
          .sorted()
          .map(FileName::of)
          .toList();
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  /**
   * Returns whether a directory that has this file has an AOF. That is not so for the temp- files
   * that a killed server leaves, or for the ._ files that macOS adds to archives.
   */
  public boolean showsAof() {
    return kind != Kind.OTHER && !name.startsWith("temp-") && !name.startsWith("._");
  }

  /** Returns whether this is a base or an incremental file, which needs a manifest. */
  public boolean isPart() {
    return sequence > 0;
  }

  /** Returns whether this is a name that a server gives to a part of the AOF {@code aofName}. */
  public boolean isPartOf(String aofName) {
    return isPart() && aof.equals(aofName) && !name.endsWith(".gz");
  }

  /** Returns the name of the manifest of the AOF that the file belongs to. */
  public String manifest() {
    return aof + ".manifest";
  }

  /** Returns whether the name promises a snapshot with no commands after it. */
  public boolean isSnapshot() {
    return name.endsWith(".rdb");
  }

  /** Returns whether the name shows that the file starts from an empty database. */
  public boolean startsEmpty() {
    return kind == Kind.BASE || (kind == Kind.LOG && aof.equals(DEFAULT_AOF));
  }
}
