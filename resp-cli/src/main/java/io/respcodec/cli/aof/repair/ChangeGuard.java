package io.respcodec.cli.aof.repair;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.nio.aof.AofReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Remembers how an AOF's files stand, to tell whether something else is writing them. */
final class ChangeGuard {
  private final Map<Path, String> states = new LinkedHashMap<>();

  ChangeGuard(AofReader reader) throws IOException {
    List<Path> paths = new ArrayList<>();
    reader.manifest().ifPresent(paths::add);
    reader.files().forEach(file -> file.path().ifPresent(paths::add));
    for (Path path : paths) {
      states.put(path, state(path));
    }
  }

  /** Ends the command if a file has been written, replaced, added or removed since. */
  void requireUnchanged() throws IOException {
    for (Map.Entry<Path, String> before : states.entrySet()) {
      if (!state(before.getKey()).equals(before.getValue())) {
        throw Failure.unusable(
            before.getKey()
                + " changed while it was being read, so it was left alone; stop the server first");
      }
    }
  }

  private static String state(Path path) throws IOException {
    if (!Files.exists(path)) {
      return "missing";
    }
    BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
    return file.fileKey() + " " + file.size() + " " + file.lastModifiedTime();
  }
}
