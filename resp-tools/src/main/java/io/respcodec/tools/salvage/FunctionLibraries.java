package io.respcodec.tools.salvage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.tools.report.Notice;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Decides which function libraries of a snapshot are kept. A server refuses to start if one of them
 * does not compile, so a doubtful one is saved beside the output instead, where it can do no harm.
 */
final class FunctionLibraries {
  private static final Pattern HEADER =
      Pattern.compile("(?i)#!(\\S+)[ \t]+([\"']?)name=([\"']?)(\\w+)\\3\\2[ \t\r]*\n");

  private final Set<String> kept = new HashSet<>();
  private final SalvageLog log;

  /** Whether the checksum shows that the snapshot is as the server wrote it. */
  private final boolean vouched;

  FunctionLibraries(SalvageLog log, boolean vouched) {
    this.log = log;
    this.vouched = vouched;
  }

  /** Returns whether to keep a library. {@code doubt} is why its place may be damaged, or null. */
  boolean keep(byte[] source, long offset, @Nullable String doubt) throws IOException {
    log.recoveredOther = true;
    String text = new String(source, ISO_8859_1);
    Matcher header = HEADER.matcher(text);
    boolean named = header.lookingAt() && (vouched || header.group(1).equalsIgnoreCase("lua"));
    String reason;
    if (!named) {
      reason = "its first line is malformed";
    } else if (doubt != null) {
      reason = doubt;
    } else if (!vouched && text.chars().anyMatch(c -> c < ' ' && !Character.isWhitespace(c))) {
      reason = "it holds bytes that are not text";
    } else if (!kept.add(header.group(4))) {
      reason = "its name comes twice, and the first is kept";
    } else {
      if (!vouched) {
        log.uncertain(
            "kept the function library "
                + header.group(4)
                + ", but no checksum confirms it. If it is damaged, the server does not start");
      }
      return true;
    }
    Path saved = log.target.saveBeside(".lua", source);
    log.note(
        Notice.Kind.DATA_LOST,
        "left out the function library "
            + (named ? header.group(4) + " " : "")
            + "at offset "
            + offset
            + ", because "
            + reason
            + (saved == null
                ? ""
                : ". Its source is in " + saved + "; check it, and load it with FUNCTION LOAD"),
        saved == null ? "" : saved.toString());
    return false;
  }
}
