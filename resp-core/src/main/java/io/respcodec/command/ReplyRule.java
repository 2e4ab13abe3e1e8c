package io.respcodec.command;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** How a server answers a command, and which commands a client cannot keep in step with. */
enum ReplyRule {
  /** One reply, and no effect on how later replies are told apart. */
  ORDINARY,
  SUBSCRIBE,
  UNSUBSCRIBE,
  PSUBSCRIBE,
  PUNSUBSCRIBE,
  SSUBSCRIBE,
  SUNSUBSCRIBE,
  HELLO,
  AUTH,
  RESET,
  MULTI,
  /** {@code EXEC} or {@code DISCARD}. */
  END_TRANSACTION,
  /** {@code CLIENT TRACKING}, after which invalidations can arrive. */
  TRACKING,
  CLIENT_REPLY("CLIENT REPLY", "it silences replies, and the server may or may not obey it"),
  MONITOR("MONITOR", "the lines that follow it look like replies"),
  SYNC("SYNC", "the server answers with a snapshot and a stream of commands"),
  PSYNC("PSYNC", "the server answers with a snapshot and a stream of commands"),
  SCRIPT_DEBUG("SCRIPT DEBUG", "the debugger sends more than one reply to a command"),
  REPLCONF_ACK("REPLCONF ACK or GETACK", "the server does not answer it");

  private final String word = name().toLowerCase(Locale.ROOT);
  private final @Nullable String refusal;

  ReplyRule() {
    refusal = null;
  }

  ReplyRule(String command, String reason) {
    refusal = "cannot match replies after " + command + ", because " + reason;
  }

  /** The name's length rules out most commands without a comparison. */
  static ReplyRule of(Command command) {
    return switch (command.wireLength(0)) {
      case 4 ->
          command.is(0, "exec")
              ? END_TRANSACTION
              : command.is(0, "auth") ? AUTH : firstNamed(command, SYNC);
      case 5 -> firstNamed(command, MULTI, HELLO, RESET, PSYNC);
      case 6 -> withSubcommand(command);
      case 7 -> command.is(0, "discard") ? END_TRANSACTION : firstNamed(command, MONITOR);
      case 8 -> command.is(0, "replconf") && isAcknowledgement(command) ? REPLCONF_ACK : ORDINARY;
      case 9 -> firstNamed(command, SUBSCRIBE);
      case 10 -> firstNamed(command, PSUBSCRIBE, SSUBSCRIBE);
      case 11 -> firstNamed(command, UNSUBSCRIBE);
      case 12 -> firstNamed(command, PUNSUBSCRIBE, SUNSUBSCRIBE);
      default -> ORDINARY;
    };
  }

  private static ReplyRule firstNamed(Command command, ReplyRule... rules) {
    for (ReplyRule rule : rules) {
      if (command.is(0, rule.word)) {
        return rule;
      }
    }
    return ORDINARY;
  }

  private static ReplyRule withSubcommand(Command command) {
    if (command.size() < 2) {
      return ORDINARY;
    }
    if (command.is(0, "client")) {
      return command.is(1, "reply")
          ? CLIENT_REPLY
          : command.is(1, "tracking") ? TRACKING : ORDINARY;
    }
    return command.is(0, "script") && command.is(1, "debug") ? SCRIPT_DEBUG : ORDINARY;
  }

  /** {@code REPLCONF} takes options and values in turn, and stops without a reply at these two. */
  private static boolean isAcknowledgement(Command command) {
    for (int i = 1; i < command.size(); i += 2) {
      if (command.is(i, "ack") || command.is(i, "getack")) {
        return true;
      }
    }
    return false;
  }

  /** Returns the rule of the command that {@code word} confirms, or null if it confirms none. */
  static @Nullable ReplyRule confirmedBy(String word) {
    return switch (word) {
      case "subscribe" -> SUBSCRIBE;
      case "unsubscribe" -> UNSUBSCRIBE;
      case "psubscribe" -> PSUBSCRIBE;
      case "punsubscribe" -> PUNSUBSCRIBE;
      case "ssubscribe" -> SSUBSCRIBE;
      case "sunsubscribe" -> SUNSUBSCRIBE;
      default -> null;
    };
  }

  /** Returns whether there is one reply, and nothing in it changes how later ones are matched. */
  boolean hasOrdinaryReply() {
    return this == ORDINARY || this == END_TRANSACTION || this == TRACKING;
  }

  /** Returns whether the server answers with a confirmation for each channel or pattern. */
  boolean isSubscription() {
    return compareTo(SUBSCRIBE) >= 0 && compareTo(SUNSUBSCRIBE) <= 0;
  }

  /** Returns why the command must not be sent, or null if it may be. */
  @Nullable String refusal(boolean inTransaction) {
    if (!inTransaction || !cannotBeQueued()) {
      return refusal;
    }
    return "cannot match replies after "
        + name()
        + " inside MULTI, because "
        + (this == HELLO
            ? "it changes the protocol in the middle of EXEC's reply"
            : "it can make the length of EXEC's reply wrong");
  }

  boolean cannotBeQueued() {
    return this == HELLO || this == AUTH || isSubscription();
  }
}
