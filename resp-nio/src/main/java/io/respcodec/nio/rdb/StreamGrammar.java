package io.respcodec.nio.rdb;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.Locale;

/** Parses a stream: its nodes of messages, its counters, its groups and its producers. */
final class StreamGrammar {
  private static final int DELETED = 1;
  private static final int SAME_FIELDS = 2;
  private static final int ID_BYTES = 16;

  // A pending entry in the spool: its id, and then these.
  private static final int DELIVERED = 16;
  private static final int DELIVERIES = 24;
  private static final int PENDING_BYTES = 32;

  private final RdbInput in;
  private final ValueGrammar values;
  private final Slice item = new Slice();
  private final Slice field = new Slice();
  private final Listpack node = new Listpack();

  /** A second cursor, over the field names that the node's messages may share. */
  private final Listpack names = new Listpack();

  /** A group lists its pending entries first, and only then says who owns each. */
  private final Spool pending = new Spool();

  /** The indexes of the pending entries that have an owner. */
  private final BitSet claimed = new BitSet();

  private ValueListener to = ValueDepth.SKIP;
  private boolean skipping;
  private long live;
  private StreamId firstId = StreamId.ZERO;
  private StreamId lastId = StreamId.ZERO;
  private StreamId previous = StreamId.ZERO;

  /** The index of the pending entry after the one that was claimed last. */
  private long nextPending;

  /** The number of pending entries that have no owner yet. */
  private long unclaimed;

  StreamGrammar(RdbInput in, ValueGrammar values) {
    this.in = in;
    this.values = values;
  }

  void read(StoredKey key, ValueListener listener) throws IOException {
    RdbType type = key.storedType;
    to = listener;
    skipping = listener == ValueDepth.SKIP;
    live = 0;
    previous = StreamId.ZERO;
    counters(key, nodes());
    try {
      long groups = in.count();
      for (long group = 1; group <= groups; group++) {
        group(type, (int) group);
      }
    } finally {
      pending.clear();
      item.release();
      field.release();
    }
    if (type.isAtLeast(RdbType.STREAM_LISTPACKS_4)) {
      producers();
    }
  }

  /** Reads the messages, and returns whether there was any node. */
  private boolean nodes() throws IOException {
    StreamId last = null;
    for (long left = in.count(); left > 0; left--) {
      long offset = in.offset();
      in.string(item, skipping ? 0 : 2 * ID_BYTES);
      check(item.fullLength == ID_BYTES, offset, "a stream node's id is not 16 bytes long");
      StreamId master = skipping ? StreamId.ZERO : idIn(item);
      check(last == null || master.isAfter(last), offset, "a stream's nodes are out of order");
      last = master;
      if (values.open(node)) {
        messages(master);
      }
    }
    return last != null;
  }

  private static StreamId idIn(Slice raw) {
    ByteBuffer bytes = ByteBuffer.wrap(raw.array, raw.offset, ID_BYTES);
    return new StreamId(bytes.getLong(), bytes.getLong());
  }

  private void messages(StreamId master) throws IOException {
    long liveLeft = node.nextNumber(item);
    long deletedLeft = node.nextNumber(item);
    long shared = node.nextNumber(item);
    int firstName = node.at;
    for (long i = 0; i < shared; i++) {
      node.next(item);
    }
    if (shared < 0 || node.nextNumber(item) != 0) {
      throw node.damage("does not start as a stream's node does");
    }
    while (node.hasNext()) {
      long flags = node.nextNumber(item);
      var id =
          new StreamId(
              master.millis() + node.nextNumber(item), master.sequence() + node.nextNumber(item));
      boolean same = (flags & SAME_FIELDS) != 0;
      long fields = same ? shared : node.nextNumber(item);
      ValueListener listener = ValueDepth.SKIP;
      if ((flags & DELETED) == 0) {
        listener = begin(id, fields);
        liveLeft--;
      } else {
        deletedLeft--;
      }
      PackedList source = same ? names.follow(node, firstName) : node;
      for (long i = 0; i < fields; i++) {
        source.next(field);
        node.next(item);
        listener.field(field, item, ValueListener.NO_EXPIRY);
      }
      if (node.nextNumber(item) != (same ? fields + 3 : 2 * fields + 4)) {
        throw node.damage("has a message whose two lengths differ");
      }
    }
    if (liveLeft != 0 || deletedLeft != 0) {
      throw node.damage("does not have as many messages as it declares");
    }
  }

  private ValueListener begin(StreamId id, long fields) throws IOException {
    if (!id.isAfter(previous) || fields < 1) {
      throw node.damage(
          "has the message " + id + (fields < 1 ? " with no field" : " out of order"));
    }
    previous = id;
    firstId = live++ == 0 ? id : firstId;
    to.message(id, fields);
    return to;
  }

  private void counters(StoredKey key, boolean hasNodes) throws IOException {
    long offset = in.offset();
    long length = in.number();
    lastId = id();
    StreamId highestDeleted = StreamId.ZERO;
    long added = length;
    if (key.storedType.isAtLeast(RdbType.STREAM_LISTPACKS_2)) {
      values.skipNumbers(2); // The first id, which a server works out again.
      highestDeleted = id();
      added = in.number();
    }
    // Redis loads a stream whose length is too large, unless it has no node at all.
    boolean overstated = hasNodes && length > live && !skipping;
    check(
        length == live || overstated,
        offset,
        "the stream does not have as many messages as it declares");
    if (overstated) {
      key.warning =
          String.format(
              Locale.ROOT,
              "key %s: the stream declares %d messages but holds %d. Redis loads such a stream and"
                  + " Valkey 9.1 refuses it, so convert the file for Valkey first",
              key.name(),
              length,
              live);
    }
    check(!previous.isAfter(lastId), offset, "the stream has a message after its last id");
    to.stream(live, lastId, highestDeleted, added);
  }

  private void group(RdbType type, int number) throws IOException {
    long offset = in.offset();
    Slice name = values.unique(0, values.string(in.first), offset);
    StreamId delivered = id();
    to.group(
        name,
        delivered,
        type.isAtLeast(RdbType.STREAM_LISTPACKS_2) ? in.number() : messagesUpTo(delivered));
    pendingEntries();
    for (long consumers = in.count(); consumers > 0; consumers--) {
      long start = in.offset();
      values.unique(number, values.string(name), start);
      long seen = in.littleEndian(Long.BYTES);
      to.consumer(
          name,
          seen,
          type.isAtLeast(RdbType.STREAM_LISTPACKS_3) ? in.littleEndian(Long.BYTES) : seen);
      claimAll(true);
    }
    if (type.isAtLeast(RdbType.STREAM_LISTPACKS_5)) {
      claimAll(false);
    }
    check(unclaimed == 0, offset, "a group has a pending entry that no consumer owns");
  }

  /** Returns the entries-read counter that a server assumes if the file stores none, or -1. */
  private long messagesUpTo(StreamId id) {
    if (live == 0 || id.equals(lastId)) {
      return live;
    }
    return firstId.isAfter(id) ? 0 : id.equals(firstId) ? 1 : -1;
  }

  private void pendingEntries() throws IOException {
    pending.clear();
    claimed.clear();
    unclaimed = in.count();
    StreamId last = null;
    for (long left = unclaimed; left > 0; left--) {
      long offset = in.offset();
      StreamId id = rawId();
      long delivered = in.littleEndian(Long.BYTES);
      long deliveries = in.number();
      if (last != null && !id.isAfter(last) && !skipping) {
        throw RdbException.damage(offset, "a pending entry comes twice or out of order")
            .because(FaultReason.DUPLICATE);
      }
      last = id;
      if (!skipping) {
        pending.add(id);
        pending.add(delivered);
        pending.add(deliveries);
      }
    }
  }

  private void claimAll(boolean owned) throws IOException {
    nextPending = 0;
    for (long left = in.count(); left > 0; left--) {
      long offset = in.offset();
      StreamId id = rawId();
      if (skipping) {
        continue;
      }
      long at = find(id);
      check(at >= 0, offset, "a consumer has a pending entry that its group lacks");
      int index = Math.toIntExact(at / PENDING_BYTES);
      check(!claimed.get(index), offset, "a pending entry has two owners");
      claimed.set(index);
      unclaimed--;
      if (owned) {
        to.pending(id, pending.get(at + DELIVERED), pending.get(at + DELIVERIES));
      } else {
        to.released(id, pending.get(at + DELIVERIES));
      }
    }
  }

  /**
   * Returns where the spool has {@code id}, or -1. The search gallops, as IDs mostly come in order.
   */
  private long find(StreamId id) throws IOException {
    long count = pending.size() / PENDING_BYTES;
    long low = nextPending > 0 && id.isAfter(pendingId(nextPending - 1)) ? nextPending : 0;
    long high = low;
    for (long step = 1; high < count && id.isAfter(pendingId(high)); step *= 2) {
      low = high + 1;
      high = Math.min(count, high + step);
    }
    while (low < high) {
      long middle = (low + high) >>> 1;
      if (id.isAfter(pendingId(middle))) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    nextPending = low + 1;
    return low < count && pendingId(low).equals(id) ? low * PENDING_BYTES : -1;
  }

  private StreamId pendingId(long index) throws IOException {
    return pending.getId(index * PENDING_BYTES);
  }

  private void producers() throws IOException {
    long offset = in.offset();
    long seconds = in.number();
    long maxSize = in.number();
    check(
        seconds >= 1 && seconds <= 86_400 && maxSize >= 1 && maxSize <= 10_000,
        offset,
        "the stream's IDMP settings are out of range");
    to.idempotence(seconds, maxSize);
    long producers = in.count();
    // Negative numbers keep these names apart from those of groups and consumers.
    for (int number = -2; producers-- > 0; number--) {
      Slice producer = values.unique(-1, values.string(in.first), offset);
      for (long left = in.count(); left > 0; left--) {
        values.unique(number, values.string(item), offset).detach();
        to.produced(producer, item, id());
      }
    }
    values.skipNumbers(2);
  }

  private StreamId id() throws IOException {
    return new StreamId(in.number(), in.number());
  }

  private StreamId rawId() throws IOException {
    return new StreamId(in.bigEndianLong(), in.bigEndianLong());
  }

  private void check(boolean holds, long offset, String otherwise) throws RdbException {
    if (!holds && !skipping) {
      throw RdbException.damage(offset, otherwise);
    }
  }
}
