package io.respcodec.nio.aof;

import java.util.HashSet;
import java.util.Set;

/** Checks the rules that a server applies across the lines of a manifest. */
final class ManifestRules {
  private final Set<String> loaded = new HashSet<>();
  private boolean hasBase;
  private long lastIncremental;

  /** Takes the next line, or throws {@link IllegalArgumentException} with the reason. */
  void add(AofManifest.Entry entry) {
    requireFileName(entry.name());
    if (AofManifest.line(entry).length() > ManifestParser.MAX_LINE) {
      throw new IllegalArgumentException(
          "with the name quoted, the line is over " + ManifestParser.MAX_LINE + " bytes long");
    }
    if (entry.type() == AofManifest.Type.HISTORY) {
      return;
    }
    boolean isBase = entry.type() == AofManifest.Type.BASE;
    if (isBase && hasBase) {
      throw new IllegalArgumentException("there is a second base file");
    }
    if (!isBase && entry.sequence() <= lastIncremental) {
      throw new IllegalArgumentException(
          "seq " + entry.sequence() + " is not above that of the incremental file before it");
    }
    if (!loaded.add(entry.name())) {
      throw new IllegalArgumentException(entry.name() + " would be loaded twice");
    }
    hasBase |= isBase;
    lastIncremental = isBase ? lastIncremental : entry.sequence();
  }

  static boolean leadsOut(String name) {
    return name.contains("/") || name.contains("\\") || name.equals("..");
  }

  static void requireFileName(String name) {
    if (leadsOut(name)) {
      throw new IllegalArgumentException("the name " + name + " leads out of the directory");
    }
    if (name.isEmpty() || name.equals(".") || name.contains("\0")) {
      throw new IllegalArgumentException("no file can have the name \"" + name + "\"");
    }
  }
}
