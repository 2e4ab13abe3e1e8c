package io.respcodec.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespPush;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/**
 * A server that answers a seeded pipeline in all four ways, and then judges what its client got.
 * The expected bytes come from the script alone.
 */
final class MixedScript extends RespServerHandler {
  enum Ending {
    QUIT,
    BAD_INPUT,
    CRASH,
    HALF_CLOSE,
    DISCONNECT
  }

  private enum Way {
    AT_ONCE,
    HELD,
    IN_ORDER,
    BLOCKING
  }

  private enum Outcome {
    REPLY,
    REFUSAL,
    CRASH
  }

  /** One command. A held reply that follows another may share its stage. */
  private static final class Step {
    int number;
    Way way;
    Outcome outcome;
    String payload;
    boolean switchesVersion;
    boolean writesHeaderFirst;
    boolean pushesFirst;
    boolean doneAtOnce;
    boolean sharesStage;
    CompletableFuture<Consumer<RespWriter>> stage = new CompletableFuture<>();
  }

  final Ending ending;
  final CompletableFuture<Integer> handledWhenInactive = new CompletableFuture<>();
  private final List<Step> steps = new ArrayList<>();
  private final List<Step> unfinished = new CopyOnWriteArrayList<>();
  private final List<ChannelFuture> pushes = new ArrayList<>();
  private final List<Throwable> failures = new CopyOnWriteArrayList<>();
  private final int bound;
  private volatile int handled;

  MixedScript(Random random, int commands) {
    ending = List.of(Ending.values()).get(random.nextInt(5));
    bound = random.nextBoolean() ? 1024 : 1 + random.nextInt(8);
    maxPendingReplies(bound);
    maxQueuedInput(random.nextBoolean() ? 1 << 20 : 1 + random.nextInt(100));
    int crash = ending == Ending.CRASH ? random.nextInt(commands) : -1;
    boolean blocks = random.nextBoolean();
    for (int i = 0; i < commands; i++) {
      var step = new Step();
      step.number = i;
      step.way =
          List.of(Way.values()).get(random.nextInt(blocks && random.nextInt(3) == 0 ? 4 : 3));
      step.outcome = random.nextInt(8) == 0 ? Outcome.REFUSAL : Outcome.REPLY;
      int size = random.nextInt(100) == 0 ? 300_000 : random.nextInt(8) == 0 ? 40_000 : 20;
      step.payload = String.valueOf((char) ('a' + i % 26)).repeat(random.nextInt(size));
      step.switchesVersion = random.nextInt(15) == 0;
      step.writesHeaderFirst = random.nextInt(4) == 0;
      step.pushesFirst = random.nextInt(10) == 0;
      step.doneAtOnce = random.nextInt(6) == 0;
      Step last = i == 0 ? step : steps.get(i - 1);
      if (i == crash) {
        step.outcome = Outcome.CRASH;
      } else if (i > 0 && last.way == Way.HELD && random.nextBoolean()) {
        step.way = Way.HELD;
        step.sharesStage = true;
        step.stage = last.stage;
        step.outcome = last.outcome;
      }
      steps.add(step);
    }
  }

  String requests() {
    var wire = new StringBuilder();
    steps.forEach(step -> wire.append("DO ").append(step.number).append("\r\n"));
    return wire
        + switch (ending) {
          case QUIT -> "QUIT\r\n";
          case BAD_INPUT -> "*x\r\n";
          default -> "";
        };
  }

  @Override
  protected void handle(ChannelHandlerContext context, Command command, RespWriter out)
      throws IOException {
    if (command.is(0, "QUIT")) {
      out.ok();
      closeAfterReply();
      return;
    }
    assertThat(command.asLong(1)).isEqualTo(handled);
    assertThat(unfinished.stream().filter(each -> !each.stage.isDone()).count()).isLessThan(bound);
    Step step = steps.get(handled);
    handled = step.number + 1;
    if (step.pushesFirst) {
      var unused = context.write(Storage.DIRECT.of("+before\r\n"));
    }
    if (step.switchesVersion) {
      out.version(out.version() == RespVersion.RESP2 ? RespVersion.RESP3 : RespVersion.RESP2);
    }
    if (step.way == Way.AT_ONCE || step.way == Way.HELD) {
      writeRest(step, out.arrayHeader(3));
    } else if (step.writesHeaderFirst) {
      out.arrayHeader(3);
    }
    switch (step.way) {
      case AT_ONCE -> {
        if (step.outcome == Outcome.REFUSAL) {
          throw new CommandException("ERR no");
        } else if (step.outcome == Outcome.CRASH) {
          throw new IllegalStateException("planned");
        }
        return;
      }
      case HELD -> holdReplyUntil(step.stage);
      case IN_ORDER -> replyInOrder(step.stage);
      case BLOCKING -> replyLater(step.stage);
    }
    if (step.doneAtOnce) {
      finish(step);
    } else if (!step.sharesStage) {
      unfinished.add(step);
    }
  }

  private static void writeRest(Step step, RespWriter out) {
    out.integer(step.number).value(RespBulkString.of(step.payload)).nullValue();
  }

  private static void finish(Step step) {
    switch (step.outcome) {
      case REPLY ->
          step.stage.complete(
              out -> writeRest(step, step.writesHeaderFirst ? out : out.arrayHeader(3)));
      case REFUSAL -> step.stage.completeExceptionally(new CommandException("ERR no"));
      case CRASH -> step.stage.completeExceptionally(new IllegalStateException("planned"));
    }
  }

  /** Completes one of the stages that wait, and returns false if there is none. */
  boolean finishOne(Random random) {
    int count = unfinished.size();
    if (count > 0) {
      finish(unfinished.remove(random.nextInt(count)));
    }
    return count > 0;
  }

  void push(Channel channel) {
    pushes.add(channel.writeAndFlush(RespPush.of(RespInteger.of(pushes.size()))));
  }

  boolean pushesAreSettled() {
    return pushes.stream().allMatch(ChannelFuture::isDone);
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) throws Exception {
    handledWhenInactive.complete(handled);
    super.channelInactive(context);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (!(cause instanceof IOException)) {
      failures.add(cause);
    }
    var unused = context.close();
  }

  /** {@code allWasRead} tells whether the server is known to have read every request. */
  void judge(String received, boolean allWasRead) {
    assertThat(failures).allMatch(cause -> "planned".equals(cause.getMessage()));
    // Commands that share a stage may each report its failure.
    int crashes = (int) steps.stream().filter(step -> step.outcome == Outcome.CRASH).count();
    assertThat(failures).hasSizeBetween(Math.min(1, crashes), crashes);
    assertThat(handledWhenInactive).isCompletedWithValue(handled);
    int owed = 0;
    while (owed < steps.size()
        && steps.get(owed).outcome != Outcome.CRASH
        && !steps.get(owed).stage.isCancelled()) {
      owed++;
    }
    assertThat(steps).allMatch(step -> step.way == Way.BLOCKING || !step.stage.isCancelled());
    if (allWasRead && ending != Ending.CRASH) {
      assertThat(handled).isEqualTo(Math.min(owed + 1, steps.size()));
    }
    if (ending == Ending.QUIT || ending == Ending.BAD_INPUT) {
      assertThat(owed).isEqualTo(steps.size());
    }

    var stream = new Frames(received);
    for (Step step : steps.subList(0, owed)) {
      if (step.pushesFirst) {
        stream.expect("+before\r\n");
      }
      boolean refused = step.outcome == Outcome.REFUSAL;
      boolean resp3 = stream.resp3 ^ (step.switchesVersion && !refused);
      String body = TestServer.bulk(step.payload) + (resp3 ? "_\r\n" : "$-1\r\n");
      stream.expect(refused ? "-ERR no\r\n" : "*3\r\n:" + step.number + "\r\n" + body);
      stream.resp3 = resp3;
    }
    if (owed < steps.size() && steps.get(owed).pushesFirst) {
      stream.expect("+before\r\n");
    }
    switch (ending) {
      case QUIT -> stream.expect("+OK\r\n");
      case BAD_INPUT -> stream.expect("-ERR Protocol error: invalid multibulk length\r\n");
      default -> {}
    }
    stream.expectEnd();
  }

  /** What the client got. Between any two frames it may have the next pushes. */
  private final class Frames {
    private final String text;
    private int at;
    private int nextPush;
    boolean resp3;

    Frames(String text) {
      this.text = text;
    }

    void expect(String frame) {
      skipPushes();
      if (!isCutShort(frame) && !isCutShort(push())) {
        assertThat(text.startsWith(frame, at)).as("%.40s at %.40s", frame, rest()).isTrue();
        at += frame.length();
      } else {
        at = text.length();
      }
    }

    void expectEnd() {
      skipPushes();
      if (ending == Ending.CRASH) {
        // A push that was refused with the dropped replies leaves a gap in the numbers.
        assertThat(rest()).matches("([*>]1\r\n:\\d+\r\n)*");
      } else if (!isCutShort(push())) {
        assertThat(rest()).isEmpty();
        assertThat(pushes.subList(nextPush, pushes.size())).noneMatch(ChannelFuture::isSuccess);
      }
    }

    private void skipPushes() {
      for (; text.startsWith(push(), at); nextPush++) {
        at += push().length();
      }
    }

    private String push() {
      return (resp3 ? ">" : "*") + "1\r\n:" + nextPush + "\r\n";
    }

    private boolean isCutShort(String frame) {
      return ending == Ending.DISCONNECT
          && text.length() - at < frame.length()
          && frame.startsWith(rest());
    }

    private String rest() {
      return text.substring(at);
    }
  }
}
