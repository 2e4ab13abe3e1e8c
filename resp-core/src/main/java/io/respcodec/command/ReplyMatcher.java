package io.respcodec.command;

import static java.util.Objects.requireNonNull;

import io.respcodec.ErrorReply;
import io.respcodec.ErrorReplyException;
import io.respcodec.RespArray;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespPush;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.decode.ReplyMapper;
import io.respcodec.decode.ReplyParser;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Matches each reply from the server to the command that it answers. A matcher does no I/O. Use one
 * matcher for each connection, starting with the connection's first command.
 *
 * <pre>{@code
 * matcher.write(command, caller, output.writer());
 * output.flush();
 * ReplyMatcher.Reply<Caller> reply = matcher.match(input.nextValue()); // null if it answers nothing
 * }</pre>
 *
 * <p>Most replies can be matched without being parsed. When {@link #needsValue(RespType)} is false,
 * call {@link #poll()} to find who waits for the reply. You can then read the reply however you
 * like.
 *
 * <ul>
 *   <li>Pushes go to the listener without their attributes. In RESP2, pub/sub messages also go to
 *       the listener while the connection has a subscription.
 *   <li>The server confirms each channel of a command such as {@code SUBSCRIBE} or {@code
 *       UNSUBSCRIBE}. The command's reply is the last confirmation, or the server's error. A
 *       confirmation goes to the listener only if no command asked for it.
 *   <li>The matcher adds a {@code PING} after {@code SUNSUBSCRIBE}, to see where its confirmations
 *       end. A cluster node that loses a slot sends the same confirmation on its own, so the
 *       confirmations cannot simply be counted.
 *   <li>The matcher also adds a {@code PING} after a login on a busy connection. Redis 8.6 sends no
 *       error for a wrong password while it has other output waiting, so the matcher then supplies
 *       {@link Hello#wrongPassword()}. The replies to both kinds of {@code PING} are dropped.
 *   <li>These commands are refused: {@code CLIENT REPLY}, {@code MONITOR}, {@code SYNC}, {@code
 *       PSYNC}, {@code SCRIPT DEBUG}, {@code REPLCONF ACK} and {@code GETACK}. Inside {@code
 *       MULTI}, the matcher also refuses {@code HELLO}, {@code AUTH} and the six commands that
 *       subscribe or unsubscribe.
 * </ul>
 *
 * <p>One thread may write commands while another matches replies. Several writing threads need a
 * lock, and so do several matching threads.
 *
 * @param <T> the type of the caller, which is the object that waits for a reply, such as a future
 */
public final class ReplyMatcher<T> {
  /**
   * A command's reply.
   *
   * @param <T> the type of the caller
   * @param caller the object that was passed in with the command
   * @param value the reply, which may be an error
   */
  public record Reply<T>(T caller, RespValue value) {
    private static final RespLimits ALREADY_CHECKED =
        RespLimits.builder().maxDepth(1 << 30).maxBulkLength(1 << 30).build();

    /** Converts this reply with {@code mapper}. */
    public <R extends @Nullable Object> R read(ReplyMapper<R> mapper) throws IOException {
      RespWriter writer = new RespWriter(RespVersion.RESP3).value(value);
      var bytes = ByteBuffer.allocate(Math.toIntExact(writer.pendingBytes()));
      writer.drainTo(bytes);
      var parser = new ReplyParser(ALREADY_CHECKED);
      parser.parse(bytes.flip());
      return parser.read(mapper);
    }
  }

  private static final Command PING = Command.of("PING");
  private static final Set<String> MESSAGES = Set.of("message", "pmessage", "smessage");

  private final Consumer<RespPush> pushes;
  private final AtomicLong written = new AtomicLong();
  private final AtomicLong answered = new AtomicLong();

  /** Whether the server sends nothing but the replies of the waiting commands. */
  private volatile boolean onlyReplies = true;

  private volatile boolean tracking;

  // The writing thread's state. The commands form a linked list, which is all that the two share.
  private WaitingCommand<T> newest = new WaitingCommand<>(ReplyRule.ORDINARY, null);
  private @Nullable WaitingCommand<T> openMulti;

  // The matching thread's state. It changes when a reply arrives, as the server's did.
  private WaitingCommand<T> lastAnswered = newest;
  private final Subscriptions subscriptions = new Subscriptions();
  private boolean resp3;
  private boolean awaitsPong;
  private @Nullable IOException failure;

  /**
   * Creates a matcher for a new connection. {@link #match} gives each push to the listener {@code
   * pushes}.
   */
  public ReplyMatcher(Consumer<RespPush> pushes) {
    this.pushes = requireNonNull(pushes, "pushes");
  }

  /**
   * Writes a command, and notes that {@code caller} waits for its reply. If this throws, nothing is
   * written or noted.
   *
   * @throws IllegalArgumentException if this is one of the refused commands that the class
   *     description lists
   */
  public void write(Command command, T caller, RespWriter out) {
    var waiting = new WaitingCommand<>(ReplyRule.of(command), requireNonNull(caller, "caller"));
    if (waiting.rule == ReplyRule.ORDINARY) {
      command.writeTo(out);
      append(waiting);
      return;
    }
    String refusal = waiting.rule.refusal(inTransaction());
    if (refusal != null) {
      throw new IllegalArgumentException(refusal);
    }
    waiting.describe(command, isQuiet());
    long mark = out.mark();
    try {
      command.writeTo(out);
      if (waiting.followedByPing) {
        PING.writeTo(out);
      }
    } catch (Throwable e) {
      out.rollback(mark);
      throw e;
    }
    appendSpecial(waiting);
  }

  /**
   * Notes that {@code caller} waits for a command's reply, but writes nothing. This is for a proxy
   * that forwards its client's commands unchanged.
   *
   * @return false if the command was not noted, because {@link #write} would refuse it or add a
   *     {@code PING}. If the proxy forwards the command anyway, the proxy must stop using this
   *     matcher.
   */
  public boolean expect(Command command, T caller) {
    var waiting = new WaitingCommand<>(ReplyRule.of(command), requireNonNull(caller, "caller"));
    waiting.describe(command, isQuiet());
    if (waiting.followedByPing || waiting.rule.refusal(inTransaction()) != null) {
      return false;
    }
    appendSpecial(waiting);
    return true;
  }

  /** Returns whether a {@code MULTI} is open. Only the thread that writes may call this. */
  public boolean inTransaction() {
    return openMulti != null && !openMulti.refused;
  }

  /** Returns how many commands wait for their replies. Any thread may call this method. */
  public int waiting() {
    long done = answered.get();
    return (int) (written.get() - done);
  }

  private boolean isQuiet() {
    return waiting() == 0 && onlyReplies;
  }

  private void appendSpecial(WaitingCommand<T> waiting) {
    switch (waiting.rule) {
      case MULTI -> openMulti = inTransaction() ? openMulti : waiting;
      case END_TRANSACTION, RESET -> openMulti = null;
      case TRACKING -> tracking = true;
      default -> {}
    }
    append(waiting);
  }

  private void append(WaitingCommand<T> waiting) {
    written.lazySet(written.getPlain() + 1);
    newest.link(waiting);
    newest = waiting;
  }

  /**
   * Returns whether the next value must be given to {@link #match}. If the result is false, the
   * value is the reply to the oldest waiting command. In that case, call {@link #poll()} to get
   * that command's caller.
   *
   * @param type the type of the value, ignoring any attributes
   */
  public boolean needsValue(RespType type) {
    boolean canHidePush = type == RespType.ARRAY || type == RespType.MAP || type == RespType.SET;
    return needsClassifying(type) || (canHidePush && resp3 && (tracking || isSubscribed()));
  }

  /** Like {@link #needsValue(RespType)}, for the value that {@code parser} has just found. */
  public boolean needsValue(ReplyParser parser) {
    return needsClassifying(parser.type()) || parser.hasNestedPush();
  }

  private boolean needsClassifying(RespType type) {
    WaitingCommand<T> oldest = lastAnswered.next;
    return oldest == null
        || !oldest.rule.hasOrdinaryReply()
        || awaitsPong
        || failure != null
        || switch (type) {
          case PUSH, ATTRIBUTED -> true;
          case ARRAY -> !resp3 && isSubscribed();
          case ERROR -> answered.getPlain() == 0;
          default -> false;
        };
  }

  /**
   * Removes the oldest waiting command and returns its caller, or null if none waits. After the
   * connection has ended, call this method until it returns null, and fail each caller that it
   * returns.
   */
  public @Nullable T poll() {
    WaitingCommand<T> oldest = lastAnswered.next;
    if (oldest == null) {
      return null;
    }
    T caller = oldest.caller;
    oldest.caller = null;
    lastAnswered.unlink();
    lastAnswered = oldest;
    answered.lazySet(answered.getPlain() + 1);
    return caller;
  }

  /**
   * Matches the next value from the server to its command.
   *
   * @return the reply and its caller, or null if the value does not complete a reply. For example,
   *     a push gives null.
   * @throws IOException if replies can no longer be matched. You must then close the connection. If
   *     the server sent an error that answers no command, the cause is an {@link
   *     ErrorReplyException}. Every later call throws too.
   */
  public @Nullable Reply<T> match(RespValue value) throws IOException {
    if (failure != null) {
      throw failure;
    }
    RespValue plain = value.withoutAttributes();
    if (plain instanceof RespPush || (plain instanceof RespArray && !resp3)) {
      List<RespValue> parts = plain.asList();
      String word = parts.isEmpty() ? "" : KnownReplies.wordOf(parts.get(0));
      boolean cannotBeReply = plain instanceof RespPush || isSubscribed();
      ReplyRule confirmed = ReplyRule.confirmedBy(word);
      if (confirmed != null
          && parts.size() == 3
          && parts.get(2) instanceof RespInteger
          && (cannotBeReply || isAwaited(confirmed))) {
        return confirmation(confirmed, plain);
      }
      if (plain instanceof RespPush || (isSubscribed() && MESSAGES.contains(word))) {
        return push(plain);
      }
    }
    if (KnownReplies.holdsPush(plain)) {
      throw fail(
          "the server put a push inside a reply, as Redis 7.0 does, so the reply's length is wrong;"
              + " subscribe on a connection of its own",
          null);
    }
    return reply(value);
  }

  private boolean isAwaited(ReplyRule confirmed) {
    WaitingCommand<T> oldest = lastAnswered.next;
    return oldest != null && oldest.rule == confirmed && !awaitsPong;
  }

  private @Nullable Reply<T> confirmation(ReplyRule rule, RespValue value) {
    RespValue channel = value.asList().get(1);
    resp3 = value instanceof RespPush;
    long left = subscriptions.confirm(rule, value.asList().get(2).asLong());
    WaitingCommand<T> oldest = lastAnswered.next;
    if (oldest == null || !isAwaited(rule) || !oldest.names(channel)) {
      return push(value);
    }
    oldest.confirm(value, channel.isNull() ? 0 : left);
    return oldest.isConfirmed() && !oldest.followedByPing ? complete(value) : null;
  }

  private @Nullable Reply<T> push(RespValue value) {
    pushes.accept(value instanceof RespPush push ? push : RespPush.of(value.asList()));
    return null;
  }

  private @Nullable Reply<T> reply(RespValue value) throws IOException {
    if (awaitsPong) {
      if (!value.isError() && !KnownReplies.isPong(value)) {
        throw fail("expected the reply to an added PING but the server sent " + value.type(), null);
      }
      awaitsPong = false;
      publishState();
      return null;
    }
    WaitingCommand<T> oldest = lastAnswered.next;
    ErrorReply error = value.isError() ? value.asError() : null;
    if (error != null
        && (oldest == null
            || (answered.getPlain() == 0 && KnownReplies.refusesConnection(error)))) {
      throw fail(
          "the server sent an error that answers no command: " + error.text(),
          new ErrorReplyException(error.text(), error));
    }
    if (oldest == null) {
      throw fail("the server sent a reply that answers no command: " + value.type(), null);
    }
    if (oldest.rule == ReplyRule.SUNSUBSCRIBE) {
      return afterShardUnsubscribe(oldest, value, error);
    }
    if (oldest.followedByPing) {
      if (oldest.rule == ReplyRule.HELLO && error != null && error.code().equals("NOAUTH")) {
        // This is the PING's reply after a wrong password, or that of a server that lacks HELLO.
        throw fail(
            "the login failed, and its reply cannot be told from the next one; check the password,"
                + " and send HELLO before any other command",
            null);
      }
      if (KnownReplies.answersPing(value, oldest.rule)) {
        return complete(Hello.wrongPassword().reply());
      }
      awaitsPong = true;
    }
    if (error != null) {
      oldest.refused = true;
    } else if (oldest.rule.isSubscription()
        || (oldest.rule.cannotBeQueued() && KnownReplies.wordOf(value).equals("QUEUED"))) {
      throw unexpected(oldest, value); // A transaction is still open after a refused DISCARD.
    } else if (oldest.rule == ReplyRule.HELLO) {
      resp3 = value.withoutAttributes().type() == RespType.MAP;
    } else if (oldest.rule == ReplyRule.RESET) {
      resp3 = false;
      subscriptions.clear();
    }
    return complete(value);
  }

  /**
   * Takes SUNSUBSCRIBE's refusal, or the reply to the PING after it. A refusal can follow what
   * looked like the command's confirmations, if the server had sent those unasked.
   */
  private @Nullable Reply<T> afterShardUnsubscribe(
      WaitingCommand<T> command, RespValue value, @Nullable ErrorReply error) throws IOException {
    if (error != null && (!command.isConfirmed() || KnownReplies.isAboutRouting(error))) {
      awaitsPong = true;
      return complete(value);
    }
    if (command.isConfirmed() && KnownReplies.answersPing(value, command.rule)) {
      return complete(requireNonNull(command.lastConfirmation));
    }
    throw unexpected(command, value);
  }

  private Reply<T> complete(RespValue value) {
    publishState();
    return new Reply<>(requireNonNull(poll()), value);
  }

  private void publishState() {
    onlyReplies = !resp3 && !isSubscribed() && !awaitsPong;
  }

  private boolean isSubscribed() {
    return !subscriptions.isEmpty();
  }

  private IOException unexpected(WaitingCommand<T> command, RespValue value) {
    return fail(
        "cannot tell where the answer to "
            + command.rule
            + " ends, because the server sent "
            + value,
        null);
  }

  private IOException fail(String message, @Nullable Throwable cause) {
    failure = new IOException(message, cause);
    return failure;
  }
}
