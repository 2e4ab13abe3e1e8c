package io.respcodec.encode;

import static io.respcodec.testing.Bytes.latin1;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespVersion;
import io.respcodec.command.Command;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class WriterPropertiesTest {
  @Property(seed = "10", tries = 1500)
  void anyCallsRightOrWrongWithAFailingPoolSendWhatTheModelSays(@ForAll long seed) {
    new Run(new Random(seed)).check();
  }

  private static final class Run {
    private record Mark(long number, WriterModel model) {}

    private final Random random;
    private final TestPool pool;
    private final RespWriter writer;
    private final StringBuilder sent = new StringBuilder();
    private final List<Mark> marks = new ArrayList<>();
    private final List<Mark> lapsed = new ArrayList<>();
    private WriterModel model;
    private int step;

    Run(Random random) {
      this.random = random;
      boolean resp3 = random.nextBoolean();
      boolean streaming = random.nextInt(3) == 0;
      RespVersion version = resp3 ? RespVersion.RESP3 : RespVersion.RESP2;
      pool = new TestPool(1 + random.nextInt(random.nextBoolean() ? 40 : 3000));
      writer = random.nextInt(4) == 0 ? new RespWriter(version) : new RespWriter(version, pool);
      writer.streaming(streaming);
      model = new WriterModel(resp3, streaming);
    }

    void check() {
      for (step = 0; step < 80; step++) {
        pool.left = random.nextInt(6) == 0 ? random.nextInt(3) : Integer.MAX_VALUE;
        call();
        int depth = model.forms.size();
        lapseFrom(marks.stream().takeWhile(mark -> mark.model.forms.size() <= depth).count());
        assertThat(writer.pendingBytes()).isEqualTo(model.ready() - sent.length());
        if (random.nextInt(5) == 0) {
          sent.append(RespWriterTest.takeSome(writer, random));
        }
      }
      sent.append(RespWriterTest.drain(writer, 5000));
      assertThat(sent.toString()).isEqualTo(model.text.substring(0, model.ready()));
      writer.clear();
      assertThat(pool.lent).isEmpty();
    }

    private void call() {
      String text = text(random.nextInt(25) == 0 ? 20_000 : random.nextInt(14));
      String bulk = "$" + text.length() + "\r\n" + text + "\r\n";
      int n = random.nextInt(3);
      switch (random.nextInt(24)) {
        case 0 -> both(m -> m.value(bulk, 0), () -> writer.bulk(text));
        case 1 -> both(m -> m.value(":" + step + "\r\n", 0), () -> writer.integer(step));
        case 2 -> both(m -> m.value("*" + n + "\r\n", n), () -> writer.arrayHeader(n));
        case 3, 4 -> {
          String large = text(16_384 + n);
          var array = RespArray.of(RespBulkString.of(large), RespBulkString.of(text));
          String wire = "*2\r\n$" + large.length() + "\r\n" + large + "\r\n" + bulk;
          both(m -> m.value(wire, 0), () -> writer.value(array));
        }
        case 5 ->
            both(
                m -> m.value("*2\r\n" + bulk + bulk, 0),
                n == 0
                    ? () -> Command.of(text, text).writeTo(writer)
                    : () -> writer.command(latin1(text), text));
        case 6 -> both(m -> m.attributes(n % 2, step), () -> writer.attributeHeader(n % 2));
        case 7, 8 ->
            both(
                m -> m.begin("*%~".charAt(n), step, 0),
                n == 0 ? writer::beginArray : n == 1 ? writer::beginMap : writer::beginSet);
        case 9 -> both(m -> m.begin('$', step, 0), writer::beginString);
        case 10 -> both(m -> m.begin('s', step, n), () -> writer.beginString(n));
        case 11 -> both(m -> m.chunk(text), () -> writer.chunk(wire(text), 0, text.length()));
        case 12, 13 -> both(m -> m.chunk("x"), () -> writer.chunk(latin1("x"), 0, 1));
        case 14, 15 -> both(m -> m.end(true), writer::endString);
        case 16, 17, 18 -> both(m -> m.end(false), writer::endAggregate);
        case 19 -> {
          String raw = ("*1\r\n" + bulk).repeat(5 * n);
          both(m -> m.raw(raw, 5 * n), () -> writer.raw(wire(raw), 0, raw.length()));
        }
        case 20 ->
            both(
                m -> WriterModel.require(false),
                n == 0
                    ? () -> writer.command("SET", text, null)
                    : n == 1
                        ? () -> writer.command("SET", text, List.of(new Object()))
                        : () -> writer.error(new FailingText(text)));
        case 21, 22 -> marks.add(new Mark(writer.mark(), model.copy()));
        default -> rollBack();
      }
    }

    private void both(Consumer<WriterModel> expected, Runnable actual) {
      WriterModel next = model.copy();
      Throwable refusal = catchThrowable(() -> expected.accept(next));
      Throwable thrown = catchThrowable(actual::run);
      if (!(thrown instanceof TestPool.Empty)) {
        assertThat(thrown == null).as("%s at step %d", thrown, step).isEqualTo(refusal == null);
      }
      model = thrown == null ? next : model;
    }

    private void rollBack() {
      if (!lapsed.isEmpty() && random.nextBoolean()) {
        long number = lapsed.get(random.nextInt(lapsed.size())).number;
        assertThat(catchThrowable(() -> writer.rollback(number)))
            .isInstanceOf(IllegalStateException.class);
      } else if (!marks.isEmpty()) {
        Mark mark = marks.get(random.nextInt(marks.size()));
        Throwable thrown = catchThrowable(() -> writer.rollback(mark.number));
        assertThat(thrown != null).isEqualTo(sent.length() > mark.model.text.length());
        if (thrown == null) {
          model = mark.model.copy();
          lapseFrom(marks.stream().takeWhile(other -> other.number <= mark.number).count());
        }
      }
    }

    private void lapseFrom(long index) {
      List<Mark> later = marks.subList((int) index, marks.size());
      lapsed.addAll(later);
      later.clear();
    }

    private String text(int length) {
      var text = new StringBuilder();
      while (text.length() < length) {
        text.append(random.nextInt(Integer.MAX_VALUE));
      }
      return text.substring(0, length);
    }
  }

  /** Text that throws once all but its last character has been read. */
  private record FailingText(String start) implements CharSequence {
    @Override
    public int length() {
      return start.length() + 1;
    }

    @Override
    public char charAt(int index) {
      return start.charAt(index);
    }

    @Override
    public CharSequence subSequence(int from, int to) {
      return start.subSequence(from, to);
    }
  }
}
