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
 * Tells a client which of its commands each value from the server answers. It does no I/O. Use one
 * for each connection, from that connection's first command on.
 *
 * <pre>{@code
 * matcher.write(command, caller, output.writer());
 * output.flush();
 * ReplyMatcher.Reply<Caller> reply = matcher.match(input.nextValue()); // null if it answers nothing
 * }</pre>
 *
 * <p>Most replies can be matched without being parsed. When {@link #needsValue(RespType)} is false,
 * take the caller from {@link #poll()} and read the reply in any way.
 *
 * <ul>
 *   <li>Pushes go to the listener without their attributes. So do RESP2's pub/sub messages, while
 *       something is subscribed.
 *   <li>The reply to a subscribing or unsubscribing command is its last confirmation, or the
 *       server's refusal. Only a confirmation that no command asked for goes to the listener.
 *   <li>The matcher adds a {@code PING} after {@code SUNSUBSCRIBE}, to see where its confirmations
 *       end. A cluster node that loses a slot sends the same confirmation unasked.
 *   <li>It also adds a {@code PING} after a login on a busy connection. Redis 8.6 sends no error
 *       for a wrong password while it has other output waiting, so the matcher then supplies {@link
 *       Hello#wrongPassword()}. The replies to both kinds of {@code PING} are dropped.
 *   <li>These commands are refused: {@code CLIENT REPLY}, {@code MONITOR}, {@code SYNC}, {@code
 *       PSYNC}, {@code SCRIPT DEBUG}, {@code REPLCONF ACK} and {@code GETACK}; and inside {@code
 *       MULTI} also {@code HELLO}, {@code AUTH} and the six subscription commands.
 * </ul>
 *
 * <p>One thread may write commands while another matches replies. Several writing threads need a
 * lock, and so do several matching threads.
 *
 * @param <T> whatever the client wants back with a reply, such as a future
 */
public final class ReplyMatcher<T> {
  /**
   * A command's reply.
   *
   * @param <T> the type of the caller
   * @param caller what was given with the command
   * @param value the reply, which may be an error
   */
  public record Reply<T>(T caller, RespValue value) {
    private static final RespLimits ALREADY_CHECKED =
        RespLimits.builder().maxDepth(1 << 30).maxBulkLength(1 << 30).build();

    /** Reads the value with a mapper, as if it had not been parsed yet. */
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

  /** Creates a matcher for a new connection. {@link #match} calls {@code pushes}. */
  public ReplyMatcher(Consumer<RespPush> pushes) {
    this.pushes = requireNonNull(pushes, "pushes");
  }

  /**
   * Writes a command, and notes that {@code caller} waits for its reply. If this throws, nothing is
   * written or noted.
   *
   * @throws IllegalArgumentException if replies could not be matched after this command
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
   *     {@code PING}. If the proxy forwards it anyway, it must stop using this matcher.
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

  /** Returns how many commands wait for their replies. Any thread may ask. */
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
   * Returns whether the next value must be given to {@link #match}. If not, that value is the reply
   * for the caller that {@link #poll()} returns.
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
   * connection has ended, call this until it returns null to find all who must be told.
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
   * Takes the next value from the server.
   *
   * @return the reply that this value completes, or null if it completes none
   * @throws IOException if replies can no longer be matched, so that the connection must be closed.
   *     If the server sent an error unasked, the cause is an {@link ErrorReplyException}. Every
   *     later call throws too.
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
