package io.respcodec.nio.damage;

import io.respcodec.nio.aof.AofException.Kind;
import io.respcodec.nio.rdb.FaultReason;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Names the likely cause of a fault from the bytes around it. */
final class Causes {
  private Causes() {}

  /** Returns a cause that affects the whole file, so that a cut would leave nothing, or null. */
  static @Nullable String ofWholeFile(Fault fault) {
    if (!fault.is(Kind.MALFORMED)) {
      return null;
    }
    String found = fault.found();
    Matcher timestamp = Pattern.compile("(?s)#TS:[0-9]+\r(.*)").matcher(found);
    String afterCr =
        timestamp.matches()
            ? timestamp.group(1)
            : fault.reason() == FaultReason.CR_WITHOUT_LF ? found : "";
    if (fault.offset() == 0 && found.startsWith(ByteOrderMark.UTF_8)) {
      return "an editor added a byte-order mark (BOM)";
    }
    if (isUtf16(fault)) {
      return "the file was saved as UTF-16, as PowerShell's > does";
    }
    if (fault.offset() > fault.lastEnd() && found.startsWith("\n$")) {
      return "an editor or a copy in text mode turned CRLF into LF";
    }
    if (!fault.beforeCommands()) {
      return null;
    }
    if (afterCr.matches("(?s)\r\n[$*#].*")) {
      return "a copy in text mode turned CRLF into CR CR LF";
    }
    if (afterCr.matches("(?s)[$*#].*")) {
      return "an editor or a copy in text mode turned CRLF into CR";
    }
    if (found.matches("(?s)(#TS:[0-9]+)?[ \t]+\r?\n[$*#].*")) {
      return "an editor added spaces at the ends of lines";
    }
    return fault.isAtForeignStart() && !found.matches("(?s)\0{8}.*|\0+|\r?\n")
        ? "the file does not start like an AOF: its start is overwritten, or it is another kind of file"
        : null;
  }

  static boolean isUtf16(Fault fault) {
    return fault.offset() <= 1
        && (ByteOrderMark.isUtf16(fault.found()) || fault.found().matches("(?s)\0[^\0]\0.*"));
  }

  static String ofPlace(Fault fault, boolean commandsFollow) {
    String found = fault.found();
    if (fault.is(Kind.OPEN_TRANSACTION)) {
      return "an open MULTI: the server stopped, or the disk filled, before EXEC was written";
    }
    if (fault.is(Kind.TRUNCATED)) {
      return commandsFollow
          ? "a damaged length, which reaches past the end of the file"
          : "a torn write: the server stopped, or the disk filled, in the middle of it";
    }
    if (found.matches("(?s)\0{8}.*|\0+")) {
      return "zeros after a power loss: the file grew, but its data never reached the disk";
    }
    if (fault.offset() == fault.lastEnd() && found.matches("\\s*\n\\s*")) {
      return "an editor added a final newline";
    }
    if (fault.offset() == fault.lastEnd() && found.matches("(?s)[\r\n]+[*#].*")) {
      return "an editor added a blank line";
    }
    if (found.startsWith("#TS:") || fault.reason() == FaultReason.NESTED_MULTI) {
      return "a server was restarted on a torn tail, and wrote on after it";
    }
    return "the bytes were overwritten or edited, or a write was torn and others followed it";
  }
}
