package io.respcodec.command;

import io.respcodec.ErrorReply;
import java.util.Set;

/** Tells what a server's error answers, where its place among the replies does not. */
final class ServerErrors {
  /** States in which a server refuses PING, but runs AUTH, HELLO and SUNSUBSCRIBE. */
  private static final Set<String> UNAVAILABLE = Set.of("LOADING", "MASTERDOWN", "MISCONF");

  /** AUTH and HELLO need no login and no permission, and they run beside a slow script. */
  private static final Set<String> NEVER_FOR_LOGIN = Set.of("NOAUTH", "NOPERM", "BUSY");

  /** A cluster's errors for a key or a shard channel. PING has neither. */
  private static final Set<String> ROUTING =
      Set.of("MOVED", "ASK", "REDIRECT", "CLUSTERDOWN", "CROSSSLOT", "TRYAGAIN");

  private ServerErrors() {}

  /** Returns whether a server sends this instead of accepting a connection. */
  static boolean refusesConnection(ErrorReply error) {
    return error.code().equals("DENIED") || error.text().startsWith("ERR max number of clients");
  }

  /** Returns whether this refuses the PING that followed a command of {@code rule}. */
  static boolean refusesPing(ErrorReply error, ReplyRule rule) {
    String code = error.code();
    if (UNAVAILABLE.contains(code)) {
      return true;
    }
    return rule == ReplyRule.SUNSUBSCRIBE
        ? code.equals("NOPERM") && error.text().contains("'ping'")
        : NEVER_FOR_LOGIN.contains(code);
  }

  static boolean isAboutRouting(ErrorReply error) {
    return ROUTING.contains(error.code());
  }
}
