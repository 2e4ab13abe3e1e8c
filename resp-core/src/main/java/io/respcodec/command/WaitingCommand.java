package io.respcodec.command;

import io.respcodec.RespValue;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A command in a {@link ReplyMatcher}'s list. The writing thread fills it in, and hands it to the
 * matching thread by linking it.
 */
final class WaitingCommand<T> {
  private static final int ALL = -1;
  private static final VarHandle NEXT;

  static {
    try {
      NEXT =
          MethodHandles.lookup().findVarHandle(WaitingCommand.class, "next", WaitingCommand.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  final ReplyRule rule;
  @Nullable T caller;
  volatile @Nullable WaitingCommand<T> next;
  boolean followedByPing;

  /** Whether the reply was an error. After a refused MULTI, no transaction is open. */
  volatile boolean refused;

  @Nullable RespValue lastConfirmation;

  /** The confirmations still to come, or {@link #ALL} for one for each subscription of a kind. */
  private int unconfirmed;

  /** The channels of a SUNSUBSCRIBE that names any. */
  private @Nullable Set<RespValue> shardChannels;

  WaitingCommand(ReplyRule rule, @Nullable T caller) {
    this.rule = rule;
    this.caller = caller;
  }

  /**
   * Keeps what is needed of the command.
   *
   * @param quiet whether the server will have no other output waiting when it runs the command
   */
  void describe(Command command, boolean quiet) {
    unconfirmed = command.size() > 1 ? command.size() - 1 : ALL;
    if (rule == ReplyRule.SUNSUBSCRIBE && command.size() > 1) {
      shardChannels = new HashSet<>();
      for (int i = 1; i < command.size(); i++) {
        shardChannels.add(command.value(i));
      }
    }
    followedByPing = rule == ReplyRule.SUNSUBSCRIBE || (!quiet && isLogin(command));
  }

  private boolean isLogin(Command command) {
    for (int i = 2; rule == ReplyRule.HELLO && i < command.size(); i++) {
      if (command.is(i, "AUTH")) {
        return true;
      }
    }
    return rule == ReplyRule.AUTH;
  }

  /** Returns whether a confirmation of the right kind for {@code channel} can be this command's. */
  boolean names(RespValue channel) {
    return shardChannels == null || shardChannels.contains(channel);
  }

  /** Counts a confirmation, after which {@code left} subscriptions of its kind remain. */
  void confirm(RespValue confirmation, long left) {
    lastConfirmation = confirmation;
    if (unconfirmed > 0) {
      unconfirmed--;
    } else if (left <= 0) {
      unconfirmed = 0;
    }
  }

  boolean isConfirmed() {
    return unconfirmed == 0;
  }

  void link(WaitingCommand<T> following) {
    NEXT.setRelease(this, following);
  }

  /** An answered command that has reached the old generation must not keep later ones alive. */
  void unlink() {
    NEXT.set(this, (WaitingCommand<T>) null);
  }
}
