package io.respcodec.command;

import io.respcodec.ErrorReply;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** The errors with which servers answer {@code HELLO}, and what a client makes of them. */
final class HelloErrors {
  static final String BAD_NAME =
      "ERR Client names cannot contain spaces, newlines or special characters.";
  static final String WRONG_PASSWORD =
      "WRONGPASS invalid username-password pair or user is disabled.";
  static final String NOT_AUTHENTICATED =
      "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO"
          + " <proto> AUTH <user> <pass> option can be used to authenticate the client and select"
          + " the RESP protocol version at the same time";

  /** Texts that quote no request. To hide a word in one of them would say what the password is. */
  private static final Set<String> FIXED_TEXTS =
      Set.of(
          BAD_NAME,
          WRONG_PASSWORD,
          "WRONGPASS invalid username-password pair",
          "ERR invalid password",
          NOT_AUTHENTICATED,
          "NOAUTH Authentication required.");

  /** The codes of a server that has the command, whatever else its error says. */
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

  /** Returns whether {@code error} says, in any server's words, that it lacks what was asked. */
  static boolean meansResp2(ErrorReply error) {
    return error.code().equals("NOPROTO")
        || (!REFUSALS.contains(error.code())
            && LACKING.matcher(error.text().toLowerCase(Locale.ROOT)).find());
  }

  /** Returns the error on one line, in a form that neither shows nor hints at {@code password}. */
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
    // Outside quotes it may be a word of the server's own, so the words around it go too.
    String code = error.code();
    return (code.contains(secret) ? "ERR" : code) + " (hidden)";
  }
}
