package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The list of files that make up an AOF, in the format of Redis 7 and later and Valkey. Immutable.
 *
 * @param entries the lines, in order
 */
public record AofManifest(List<Entry> entries) {
  /** What a file is for. */
  public enum Type {
    /** The data as of the last rewrite. It is loaded first. */
    BASE,
    /** The commands that were logged after the base file. */
    INCREMENTAL,
    /** A file that a rewrite has replaced, and that will be deleted. It is never loaded. */
    HISTORY;

    char letter() {
      return Character.toLowerCase(name().charAt(0));
    }
  }

  /**
   * One line of the manifest.
   *
   * @param name a file in the manifest's directory
   * @param sequence the file's sequence number, which is counted separately for each type
   * @param type what the file is for
   */
  public record Entry(String name, long sequence, Type type) {
    /**
     * Checks the fields.
     *
     * @throws IllegalArgumentException if the sequence is 0
     */
    public Entry {
      requireNonNull(name, "name");
      requireNonNull(type, "type");
      if (sequence == 0) {
        throw new IllegalArgumentException("seq must be a number other than 0");
      }
    }
  }

  /**
   * Checks that a server would accept the entries.
   *
   * @throws IllegalArgumentException if the list is empty, names a file outside the directory,
   *     loads a file twice, has two base files, or has incremental files out of order
   */
  public AofManifest {
    entries = List.copyOf(entries);
    if (entries.isEmpty()) {
      throw new IllegalArgumentException("the manifest names no file");
    }
    entries.forEach(new ManifestRules()::add);
  }

  /**
   * Reads a manifest by the server's rules. Comments and unknown keys are left out.
   *
   * @throws AofException of kind {@code BAD_MANIFEST} if a server would refuse the manifest
   */
  public static AofManifest parse(byte[] text) throws AofException {
    return new ManifestParser("manifest", text).manifest();
  }

  /** Returns the files that a server loads: the base, if any, and then the incremental files. */
  public List<Entry> loadOrder() {
    return loadOrder(entries);
  }

  static List<Entry> loadOrder(List<Entry> entries) {
    List<Entry> order = new ArrayList<>();
    for (Entry entry : entries) {
      if (entry.type() != Type.HISTORY) {
        order.add(entry.type() == Type.BASE ? 0 : order.size(), entry);
      }
    }
    return List.copyOf(order);
  }

  /** Returns the manifest's text, with file names quoted where necessary. */
  public byte[] toBytes() {
    return entries.stream().map(AofManifest::line).collect(Collectors.joining()).getBytes(US_ASCII);
  }

  static String line(Entry entry) {
    return "file "
        + quote(entry.name())
        + " seq "
        + entry.sequence()
        + " type "
        + entry.type().letter()
        + "\n";
  }

  private static String quote(String name) {
    if (name.chars().allMatch(c -> c > ' ' && c < 0x7F && c != '"' && c != '\'')) {
      return name;
    }
    var quoted = new StringBuilder("\"");
    for (byte b : name.getBytes(UTF_8)) {
      if (b >= ' ' && b < 0x7F) {
        quoted.append(b == '"' ? "\\" : "").append((char) b);
      } else {
        quoted.append("\\x").append(HexFormat.of().toHexDigits(b));
      }
    }
    return quoted.append('"').toString();
  }
}
