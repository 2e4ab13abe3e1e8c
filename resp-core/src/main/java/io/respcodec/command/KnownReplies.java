package io.respcodec.command;

import io.respcodec.ErrorReply;
import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Set;

/** Recognizes a server's values where their place among the replies does not tell enough. */
final class KnownReplies {
  /** States in which a server refuses PING, but runs AUTH, HELLO and SUNSUBSCRIBE. */
  private static final Set<String> UNAVAILABLE = Set.of("LOADING", "MASTERDOWN", "MISCONF");

  /** AUTH and HELLO need no login and no permission, and they run beside a slow script. */
  private static final Set<String> NEVER_FOR_LOGIN = Set.of("NOAUTH", "NOPERM", "BUSY");

  /** A cluster's errors for a key or a shard channel. PING has neither. */
  private static final Set<String> ROUTING =
      Set.of("MOVED", "ASK", "REDIRECT", "CLUSTERDOWN", "CROSSSLOT", "TRYAGAIN");

  private KnownReplies() {}

  /**
   * Returns whether a server sends this instead of accepting a connection. A full server's error
   * has the code ERR and arrives in the place of the first reply, so only its text sets it apart.
   * If that text changes, the first command gets the error and the others fail at the close.
   */
  static boolean refusesConnection(ErrorReply error) {
    return error.code().equals("DENIED") || error.text().startsWith("ERR max number of clients");
  }

  /** Returns whether this answers the PING that followed a command of {@code rule}. */
  static boolean answersPing(RespValue value, ReplyRule rule) {
    return value.isError() ? refusesPing(value.asError(), rule) : isPong(value);
  }

  static boolean isPong(RespValue value) {
    if (value instanceof RespArray array && !array.asList().isEmpty()) {
      return wordOf(array.asList().get(0)).equals("pong"); // A subscriber gets this in RESP2.
    }
    return wordOf(value).equals("PONG");
  }

  private static boolean refusesPing(ErrorReply error, ReplyRule rule) {
    String code = error.code();
    if (UNAVAILABLE.contains(code)) {
      return true;
    }
    // After an unasked confirmation, NOPERM can refuse either SUNSUBSCRIBE or PING, and only its
    // text says which. If that text changes, the connection fails and no reply is shifted.
    return rule == ReplyRule.SUNSUBSCRIBE
        ? code.equals("NOPERM") && error.text().contains("'ping'")
        : NEVER_FOR_LOGIN.contains(code);
  }

  static boolean isAboutRouting(ErrorReply error) {
    return ROUTING.contains(error.code());
  }

  /** Returns the text of a short string, and the empty string for any other value. */
  static String wordOf(RespValue value) {
    return (value instanceof RespBulkString bulk && bulk.length() <= 16)
            || value instanceof RespSimpleString
        ? value.asString()
        : "";
  }

  static boolean holdsPush(RespValue reply) {
    var unseen = new ArrayDeque<>(List.of(reply));
    while (!unseen.isEmpty()) {
      RespValue value = unseen.removeLast().withoutAttributes();
      switch (value.type()) {
        case PUSH -> {
          return true;
        }
        case ARRAY, MAP, SET -> unseen.addAll(value.asList());
        default -> {}
      }
    }
    return false;
  }
}
