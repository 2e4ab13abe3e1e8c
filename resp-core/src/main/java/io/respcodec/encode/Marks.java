package io.respcodec.encode;

/**
 * The marks that a writer can still roll back to. A number never stands for two positions, so a
 * stale mark is always detected.
 *
 * <p>A record stands for a run of marks whose numbers rise with their offsets. All the marks
 * between replies share one, until a rollback passes over some of them. A mark inside an
 * {@linkplain OpenValues open value} has a separate record, which holds the state of that value.
 */
final class Marks {
  // The fields of a record.
  private static final int FIRST = 0;
  private static final int LAST = 1;
  private static final int OFFSET = 2;
  private static final int DEPTH = 3;
  private static final int HEADERS = 4;
  private static final int COUNT = 5;
  private static final int OWED = 6;
  private static final int SIZE = 7;

  private final LongStack records = new LongStack();
  private long highest = -1;

  long take(OutputQueue queue, OpenValues open) {
    int top = records.size - SIZE;
    if (top >= 0 && isSamePlace(top, queue, open)) {
      return records.get(top + LAST);
    }
    if (top >= 0 && open.isEmpty() && records.get(top + LAST) == highest && depth(top) == 0) {
      highest = records.get(top + FIRST) + queue.written() - records.get(top + OFFSET);
      records.set(top + LAST, highest);
      return highest;
    }
    forgetDrained(queue.drained());
    records.reserve(SIZE);
    highest++;
    records.push(highest);
    records.push(highest);
    records.push(queue.written());
    records.push(open.depth());
    records.push(open.headers.size);
    records.push(open.count);
    records.push(open.owed);
    return highest;
  }

  /** A loop that marks a place and rolls back to it must not add a record each time. */
  private boolean isSamePlace(int record, OutputQueue queue, OpenValues open) {
    return offset(record, records.get(record + LAST)) == queue.written()
        && depth(record) == open.depth()
        && records.get(record + HEADERS) == open.headers.size
        && records.get(record + COUNT) == open.count
        && records.get(record + OWED) == open.owed;
  }

  void rollback(long mark, OutputQueue queue, OpenValues open) {
    int record = records.size - SIZE;
    while (record >= 0 && records.get(record + FIRST) > mark) {
      record -= SIZE;
    }
    if (record < 0 || records.get(record + LAST) < mark || offset(record, mark) < queue.drained()) {
      throw new IllegalStateException(
          "the output after the mark has been drained or dropped, or the aggregate around it has ended");
    }
    records.size = record + SIZE;
    records.set(record + LAST, mark);
    queue.truncate(offset(record, mark));
    open.restore(
        depth(record),
        (int) records.get(record + HEADERS),
        records.get(record + COUNT),
        records.get(record + OWED));
  }

  /** Forgets the marks inside open values that have ended, so that only {@code depth} are open. */
  void leave(int depth) {
    while (records.size > 0 && depth(records.size - SIZE) > depth) {
      records.size -= SIZE;
    }
    if (depth == 0) {
      records.shrink();
    }
  }

  /** Drops half of the records at a time, so that each one is moved only a few times. */
  private void forgetDrained(long drained) {
    int middle = records.size / SIZE / 2 * SIZE;
    if (records.size > 0 && offset(middle, records.get(middle + LAST)) < drained) {
      records.removeFirst(middle + SIZE);
      records.shrink();
    }
  }

  private long offset(int record, long mark) {
    return records.get(record + OFFSET) + mark - records.get(record + FIRST);
  }

  private int depth(int record) {
    return (int) records.get(record + DEPTH);
  }
}
