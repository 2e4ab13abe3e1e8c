package io.respcodec;

import io.respcodec.internal.Ascii;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An error reply, which is either a simple error or a bulk error. */
public sealed interface ErrorReply permits RespError, RespBulkError {
  /** Returns the whole error, code and message, decoded as UTF-8. */
  String text();

  /** Returns the first word, such as {@code ERR} or {@code WRONGTYPE}. */
  default String code() {
    String text = text();
    return text.substring(0, codeEnd(text));
  }

  /** Returns the text after the error code, or an empty string if the error has only a code. */
  default String message() {
    String text = text();
    return text.substring(Math.min(codeEnd(text) + 1, text.length()));
  }

  /**
   * Returns the target of this error, if the error is a well-formed redirection. A redirection is a
   * cluster's {@code MOVED} or {@code ASK} error, or a Valkey replica's {@code REDIRECT} error.
   */
  default Optional<Redirect> redirect() {
    Matcher parts = Redirect.SYNTAX.matcher(text());
    if (!parts.matches()) {
      return Optional.empty();
    }
    int slot = parts.group(2) == null ? -1 : Integer.parseInt(parts.group(2));
    int port = Integer.parseInt(parts.group(4));
    if (slot >= 16384 || port >= 65536) {
      return Optional.empty();
    }
    String host = parts.group(3);
    if (host.startsWith("[") && host.endsWith("]")) {
      host = host.substring(1, host.length() - 1);
    }
    return Optional.of(new Redirect("ASK".equals(parts.group(1)), slot, host, port));
  }

  private static int codeEnd(String text) {
    int end = 0;
    while (end < text.length() && text.charAt(end) != ' ' && !Ascii.isLineBreak(text.charAt(end))) {
      end++;
    }
    return end;
  }

  /**
   * A redirection to another server.
   *
   * @param ask true for {@code ASK}, which redirects only one command; false for {@code MOVED} and
   *     {@code REDIRECT}
   * @param slot the hash slot, or -1 for {@code REDIRECT}
   * @param host a host name or an IP address, without brackets for IPv6. An empty string means the
   *     host that sent the error.
   * @param port the TCP port
   */
  record Redirect(boolean ask, int slot, String host, int port) {
    private static final Pattern SYNTAX =
        Pattern.compile("(?:(MOVED|ASK) (\\d{1,5})|REDIRECT) (\\S*):(\\d{1,5})");
  }
}
