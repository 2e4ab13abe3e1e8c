package io.respcodec.tools.files;

import io.respcodec.nio.aof.AofReader;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ToolException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Tells whether something else is writing an AOF's files, or could at any moment. */
public final class ChangeGuard {
  private final Map<Path, String> states = new LinkedHashMap<>();

  /** Remembers how the files stand now. */
  public ChangeGuard(AofReader reader) throws IOException {
    List<Path> paths = new ArrayList<>();
    reader.manifest().ifPresent(paths::add);
    reader.files().forEach(file -> file.path().ifPresent(paths::add));
    for (Path path : paths) {
      states.put(path, state(path));
    }
  }

  /** Throws if a file has been written, replaced, added or removed since. */
  public void requireUnchanged() throws IOException {
    refuseIf(change());
  }

  /** Throws if the system shows a file open for writing, as an idle server has it. */
  public void requireNoWriter() throws ToolException {
    refuseIf(OpenFiles.writerOf(states.keySet()));
  }

  private static void refuseIf(@Nullable String sign) throws ToolException {
    if (sign != null) {
      throw new ToolException(
          ToolException.Reason.INPUT_IN_USE,
          sign + ", so it was left alone; stop the server first");
    }
  }

  /** Warns if a copy that was made since is, or soon may be, behind the AOF. */
  public void warnIfStale(Notices notices) throws IOException {
    String change = change();
    String sign = change != null ? change : OpenFiles.writerOf(states.keySet());
    if (sign != null) {
      notices.add(
          new Notice(
              Notice.Kind.STALE_OUTPUT,
              sign
                  + ". The copy is stale: it lacks what the running server writes from now on. To lose nothing, stop the server and run this again"));
    }
  }

  private @Nullable String change() throws IOException {
    for (Map.Entry<Path, String> before : states.entrySet()) {
      if (!state(before.getKey()).equals(before.getValue())) {
        return before.getKey() + " changed while it was being read";
      }
    }
    return null;
  }

  private static String state(Path path) throws IOException {
    if (!Files.exists(path)) {
      return "missing";
    }
    BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
    return file.fileKey() + " " + file.size() + " " + file.lastModifiedTime();
  }
}
