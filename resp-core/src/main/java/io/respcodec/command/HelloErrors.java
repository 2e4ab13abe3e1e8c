package io.respcodec.command;

import io.respcodec.ErrorReply;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** The errors with which servers answer {@code HELLO}, and how a client interprets them. */
final class HelloErrors {
  static final String BAD_NAME =
      "ERR Client names cannot contain spaces, newlines or special characters.";
  static final String WRONG_PASSWORD =
      "WRONGPASS invalid username-password pair or user is disabled.";
  static final String NOT_AUTHENTICATED =
      "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO"
          + " <proto> AUTH <user> <pass> option can be used to authenticate the client and select"
          + " the RESP protocol version at the same time";

  /**
   * Errors that never quote the request. They are shown whole, because hiding a word that happens
   * to equal the password would reveal the password.
   */
  private static final Set<String> FIXED_TEXTS =
      Set.of(
          BAD_NAME,
          WRONG_PASSWORD,
          "WRONGPASS invalid username-password pair",
          "ERR invalid password",
          NOT_AUTHENTICATED,
          "NOAUTH Authentication required.");

  /** Error codes that refuse the client, even if the rest of the error says "unknown command". */
  private static final Set<String> REFUSALS = Set.of("WRONGPASS", "NOAUTH", "NOPERM", "DENIED");

  private static final String SUBJECT = "(command|cmd|protocol|resp3|hello)";
  private static final Pattern LACKING =
      Pattern.compile(
          "\\b(unknown|unsupported|unrecogni[sz]ed|unimplemented|no such|not support(ed)?)"
              + "( or disabled| redis)?:? "
              + SUBJECT
              + "|\\binvalid command(?! arg)"
              + "|\\b"
              + SUBJECT
              + "\\b\\S? (\\S+ )?(is )?(unknown|unsupported"
              + "|not (found|supported|implemented|recogni[sz]ed|available))");

  private HelloErrors() {}

  /**
   * Returns whether {@code error} says that the server lacks {@code HELLO} or the requested
   * version.
   */
  static boolean meansResp2(ErrorReply error) {
    return error.code().equals("NOPROTO")
        || (!REFUSALS.contains(error.code())
            && LACKING.matcher(error.text().toLowerCase(Locale.ROOT)).find());
  }

  /**
   * Returns the error on one line, changed so that it neither shows nor hints at {@code password}.
   */
  static String without(String password, ErrorReply error) {
    // A server that quotes the password turns its line breaks into spaces.
    String secret = CommandException.oneLine(password);
    String text = CommandException.oneLine(error.text()).strip();
    if (secret.isEmpty() || FIXED_TEXTS.contains(text)) {
      return text;
    }
    for (String quote : new String[] {"'", "\"", "`"}) {
      text = text.replace(quote + secret + quote, quote + "\n" + quote);
    }
    if (!text.contains(secret)) {
      return text.replace("\n", "(hidden)");
    }
    // An unquoted match may be one of the server's own words. Hiding only that word would reveal
    // the password, so the whole text is hidden.
    String code = error.code();
    return (code.contains(secret) ? "ERR" : code) + " (hidden)";
  }
}
