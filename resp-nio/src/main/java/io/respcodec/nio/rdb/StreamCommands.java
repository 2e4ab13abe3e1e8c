package io.respcodec.nio.rdb;

import java.io.IOException;
import java.util.Comparator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Turns a stream into commands. A server lets a consumer claim only a message that exists, and
 * takes messages only in order. So a pending entry whose message is gone needs a stand-in, added in
 * its turn and removed at the end. As the snapshot has the groups after the messages, everything
 * waits in spools until the stream has been read.
 */
final class StreamCommands implements ValueListener {
  /** What {@code stream-idmp-duration} and {@code stream-idmp-maxsize} are unless they are set. */
  private static final long USUAL_IDEMPOTENCE = 100;

  private static final int ID_BYTES = 16;

  /** Ascending ids in {@link #needed}, of which {@code id} is the first that is left. */
  private record Run(StreamId id, long at) {}

  private final PlainCommands.CommandSink sink;
  private final CommandDraft draft = new CommandDraft();

  /** Each message's id and {@code XADD}, and from {@link #messagesEnd} on the later commands. */
  private final Spool commands = new Spool();

  /** The ids that later commands need, in runs that each end in 0-0. */
  private final Spool needed = new Spool();

  /** The stand-ins that come after the first true message. */
  private final Spool standIns = new Spool();

  private final PriorityQueue<Run> runs = new PriorityQueue<>(Comparator.comparing(Run::id));

  private Slice key = new Slice();
  private Slice group = key;
  private Slice consumer = key;
  private long fieldsLeft;
  private long messagesEnd;
  private long length;
  private long added;
  private long standInCount;
  private StreamId last = StreamId.ZERO;
  private StreamId highestDeleted = StreamId.ZERO;
  private StreamId lastNeeded = StreamId.ZERO;

  /** The id of the last {@code XADD} sent. */
  private StreamId top = StreamId.ZERO;

  StreamCommands(PlainCommands.CommandSink sink) {
    this.sink = sink;
  }

  ValueListener begin(Slice name) throws IOException {
    clear();
    key = name;
    return this;
  }

  void clear() throws IOException {
    runs.clear();
    lastNeeded = StreamId.ZERO;
    top = StreamId.ZERO;
    standInCount = 0;
    commands.clear();
    needed.clear();
    standIns.clear();
  }

  @Override
  public void message(StreamId id, long fields) throws IOException {
    commands.add(id);
    start("XADD").add(id);
    fieldsLeft = fields;
  }

  @Override
  public void field(Slice field, Slice value, long expiryMillis) throws IOException {
    draft.add(field).add(value);
    if (--fieldsLeft == 0) {
      draft.saveTo(commands);
    }
  }

  @Override
  public void stream(long messages, StreamId lastId, StreamId deletedId, long everAdded) {
    messagesEnd = commands.size();
    length = messages;
    last = lastId;
    // Redis 7.0 lets the last ID fall below the highest deleted one, but XSETID refuses that.
    highestDeleted = deletedId.isAfter(lastId) ? lastId : deletedId;
    added = Math.max(everAdded, messages);
  }

  @Override
  public void group(Slice name, StreamId lastDelivered, long read) throws IOException {
    group = Slice.of(name.bytes());
    draft.start("XGROUP").add("CREATE").add(key).add(group).add(lastDelivered);
    draft.add("ENTRIESREAD").add(Math.max(read, -1)).saveTo(commands);
  }

  @Override
  public void consumer(Slice name, long seenMillis, long activeMillis) throws IOException {
    consumer = Slice.of(name.bytes());
    draft.start("XGROUP").add("CREATECONSUMER").add(key).add(group).add(consumer).saveTo(commands);
  }

  @Override
  public void pending(StreamId id, long deliveredMillis, long deliveries) throws IOException {
    need(id);
    start("XCLAIM").add(group).add(consumer).add(0).add(id).add("TIME").add(deliveredMillis);
    draft.add("RETRYCOUNT").add(deliveries).add("JUSTID").add("FORCE").saveTo(commands);
  }

  @Override
  public void released(StreamId id, long deliveries) throws IOException {
    need(id);
    start("XNACK").add(group).add("FAIL").add("IDS").add(1).add(id);
    draft.add("RETRYCOUNT").add(deliveries).add("FORCE").saveTo(commands);
  }

  @Override
  public void idempotence(long seconds, long maxSize) throws IOException {
    if (seconds != USUAL_IDEMPOTENCE || maxSize != USUAL_IDEMPOTENCE) {
      start("XCFGSET")
          .add("IDMP-DURATION")
          .add(seconds)
          .add("IDMP-MAXSIZE")
          .add(maxSize)
          .saveTo(commands);
    }
  }

  @Override
  public void produced(Slice producer, Slice idempotentId, StreamId id) throws IOException {
    need(id);
    start("XIDMPRECORD").add(producer).add(idempotentId).add(id).saveTo(commands);
  }

  private void need(StreamId id) throws IOException {
    if (runs.isEmpty() || !id.isAfter(lastNeeded)) {
      needed.add(StreamId.ZERO);
      runs.add(new Run(id, needed.size()));
    }
    needed.add(id);
    lastNeeded = id;
  }

  /** Sends the commands. */
  void end() throws IOException {
    needed.add(StreamId.ZERO);
    for (long at = 0; at < messagesEnd; ) {
      StreamId id = commands.getId(at);
      addStandIns(id, at > 0);
      at = draft.load(commands, at + ID_BYTES, true);
      sink.accept(draft);
      top = id;
    }
    addStandIns(null, length > 0);
    if (length + standInCount == 0) {
      sink.accept(start("XADD").add("MAXLEN").add(0).add("0-1").add("x").add("y"));
    }
    // Redis 8.6 caps a group's entries-read at entries-added, so XSETID comes before the groups.
    setCounters(top.isAfter(last) ? top : last, Math.max(added, length + standInCount));
    for (long at = messagesEnd; at < commands.size(); ) {
      at = draft.load(commands, at, false);
      sink.accept(draft);
    }
    if (standInCount > 0) {
      removeStandIns();
      setCounters(last, added);
    }
    clear();
  }

  /**
   * Adds the stand-ins that belong before the message {@code next}, or all that are left if it is
   * null.
   */
  private void addStandIns(@Nullable StreamId next, boolean afterFirst) throws IOException {
    while (!runs.isEmpty() && (next == null || next.isAfter(runs.element().id()))) {
      Run run = runs.remove();
      if (run.id().isAfter(top)) {
        top = run.id();
        sink.accept(start("XADD").add(top).add("x").add("y"));
        standInCount++;
        if (afterFirst) {
          standIns.add(top);
        }
      }
      StreamId following = needed.getId(run.at() + ID_BYTES);
      if (!following.equals(StreamId.ZERO)) {
        runs.add(new Run(following, run.at() + ID_BYTES));
      }
    }
  }

  /** Trimming leaves no trace, but {@code XDEL} raises the highest deleted id for good. */
  private void removeStandIns() throws IOException {
    long inner = standIns.size() / ID_BYTES;
    if (inner < standInCount) {
      sink.accept(start("XTRIM").add("MAXLEN").add(length + inner));
    }
    for (long i = 0; i < inner; ) {
      start("XDEL");
      for (long end = Math.min(inner, i + PlainCommands.MAX_ITEMS); i < end; i++) {
        draft.add(standIns.getId(i * ID_BYTES));
      }
      sink.accept(draft);
    }
  }

  private void setCounters(StreamId lastId, long everAdded) throws IOException {
    start("XSETID").add(lastId).add("ENTRIESADDED").add(everAdded);
    sink.accept(draft.add("MAXDELETEDID").add(highestDeleted));
  }

  private CommandDraft start(String verb) {
    return draft.start(verb).add(key);
  }
}
