package io.respcodec.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespProtocolException;
import java.nio.charset.Charset;
import java.util.regex.Pattern;

/**
 * Suggests the likely cause of an error in {@code decode}. Each hint is a clause that starts with a
 * semicolon, or is empty.
 */
final class DecodeHints {
  static final String MID_VALUE = "; the capture may start inside a value";
  static final String REPLICATION = "; the answer to PSYNC needs --replication";
  private static final String LINE_ENDS =
      "; an editor or a copy in text mode may have changed the CRLF line ends";

  private static final Pattern SNAPSHOT_HEADER =
      Pattern.compile("\\$(EOF:|\\d+\r\n(REDIS|VALKEY)\\d)");
  private static final Pattern BEFORE_SYNC = Pattern.compile("\n+[-+$]");

  private DecodeHints() {}

  /** Returns a hint if the first bytes, as Latin-1, show that the file is not RESP at all. */
  static String ofFile(String start) {
    Charset encoding = TextEncoding.detect(start.getBytes(ISO_8859_1));
    if (UTF_8.equals(encoding)) {
      return "; that is a UTF-8 byte-order mark, which an editor added";
    }
    if (encoding != null) {
      return encoding.name().startsWith("UTF-32")
          ? "; the file was saved as UTF-32"
          : "; the file was saved as UTF-16, as PowerShell's > does";
    }
    if (start.startsWith("\037\213")) {
      return "; the file is gzip, so pipe it through gunzip";
    }
    return start.matches("(?s)(REDIS|VALKEY)\\d{3}.*")
        ? "; the file starts with an RDB snapshot, which 'resp aof dump' reads"
        : "";
  }

  /** Returns a hint for an error at {@code fault}, in the reply at {@code frame}. */
  static String ofReplies(Capture capture, long fault, long frame) {
    String value = capture.textAt(frame, 64);
    if (SNAPSHOT_HEADER.matcher(value).lookingAt()) {
      return REPLICATION;
    }
    if (fault > frame) {
      return ofLineEnd(capture, fault);
    }
    String file = fault == 0 ? ofFile(value) : "";
    if (!file.isEmpty()) {
      return file;
    }
    String first = fault == 0 ? MID_VALUE : "";
    if (BEFORE_SYNC.matcher(value).lookingAt()) {
      return first + "; if the newline is a primary's keep-alive, use --replication";
    }
    if (value.startsWith("\n") || value.startsWith("\r")) {
      return first + "; an editor may have added a newline";
    }
    return value.matches("(?s)[A-Za-z].*")
        ? first
            + "; a client's requests need --requests"
            + (fault == 0 ? ", and commands typed as text are for 'resp encode'" : "")
        : first;
  }

  /** Returns a hint for an error at {@code fault}, in the request at {@code frame}. */
  static String ofRequests(Capture capture, RespProtocolException e, long fault, long frame) {
    String request = capture.textAt(frame, 1024);
    if (request.isEmpty() || request.startsWith("*")) {
      return ofLineEnd(capture, fault);
    }
    if (e.kind() != RespProtocolException.Kind.TRUNCATED) {
      return frame == 0 ? MID_VALUE : "";
    }
    if (request.contains("\0")) {
      return "; a NUL byte in an inline request hides its end from a server";
    }
    return "; a server waits for the LF that ends an inline request, while 'resp encode' takes"
        + " any text file";
  }

  /** Returns a hint for an error in the answer to {@code PSYNC}, before its commands. */
  static String ofSync(Capture capture, long fault, long start) {
    if (fault > start) {
      return ofLineEnd(capture, fault);
    }
    String found = capture.textAt(fault, 64);
    if (found.startsWith("*")) {
      return "; commands with no answer to PSYNC before them need --requests";
    }
    String file = ofFile(found);
    return fault > 0 ? "" : file.isEmpty() ? MID_VALUE : file;
  }

  private static String ofLineEnd(Capture capture, long fault) {
    return capture.textAt(fault, 16).matches("(?s)[ \t]*[\r\n].*")
            || capture.textAt(fault - 1, 1).equals("\r")
        ? LINE_ENDS
        : "";
  }
}
