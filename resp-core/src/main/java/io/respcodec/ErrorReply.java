package io.respcodec;

import io.respcodec.internal.Ascii;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a simple and a bulk error have in common. */
public sealed interface ErrorReply permits RespError, RespBulkError {
  /** Returns the whole error, code and message, decoded as UTF-8. */
  String text();

  /** Returns the first word, such as {@code ERR} or {@code WRONGTYPE}. */
  default String code() {
    String text = text();
    return text.substring(0, codeEnd(text));
  }

  /** Returns what follows the code and its separator; empty if nothing does. */
  default String message() {
    String text = text();
    return text.substring(Math.min(codeEnd(text) + 1, text.length()));
  }

  /**
   * Returns where a well-formed redirection points: a cluster's {@code MOVED} or {@code ASK}, or
   * the {@code REDIRECT} with which a Valkey replica names its primary.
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
   * @param ask true for {@code ASK}, which holds for one command; false for the others
   * @param slot the hash slot, or -1 for {@code REDIRECT}
   * @param host a name or address, IPv6 without brackets; empty for the host that sent the error
   * @param port the TCP port
   */
  record Redirect(boolean ask, int slot, String host, int port) {
    private static final Pattern SYNTAX =
        Pattern.compile("(?:(MOVED|ASK) (\\d{1,5})|REDIRECT) (\\S*):(\\d{1,5})");
  }
}
