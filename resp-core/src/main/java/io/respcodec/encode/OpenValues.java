package io.respcodec.encode;

import java.nio.ByteBuffer;

/**
 * The values that a writer has begun and must track to their end: strings in pieces, aggregates of
 * unknown size, and in RESP2 attributes. Unless they are streamed, those of unknown size are held
 * back with no header, and all the headers are put in when the outermost ends. Attributes are held
 * back, then dropped.
 *
 * <p>Each method does all that can fail before it changes any state.
 */
final class OpenValues {
  static final char STRING = '$';
  private static final char SIZED_STRING = 's';
  private static final char ATTRIBUTES = '|';
  private static final char NONE = 0;

  /** How many numbers in {@link #outer} describe one open value. */
  private static final int SAVED = 4;

  private final OutputQueue queue;
  private final Marks marks;
  private final RawValues raw = new RawValues();
  private final LongStack outer = new LongStack();

  /** The headers that are yet to be put in, as {@link OutputQueue#insert} takes them. */
  final LongStack headers = new LongStack();

  // The innermost open value, and its index in headers if it is held back.
  private char type = NONE;
  private int header;

  /** The values written directly inside it. */
  long count;

  /** The values that its counted aggregates still need; for a sized string, the bytes. */
  long owed;

  boolean streaming;

  OpenValues(OutputQueue queue, Marks marks) {
    this.queue = queue;
    this.marks = marks;
  }

  boolean isEmpty() {
    return type == NONE;
  }

  int depth() {
    return outer.size / SAVED;
  }

  /** Throws unless a value can come next. */
  void requireRoomForValue() {
    requireNoString();
    requireWholeRaw();
  }

  void requireWholeRaw() {
    if (raw.isInsideValue()) {
      throw new IllegalStateException("the raw bytes stop inside a value; write the rest first");
    }
  }

  /** Counts a value, or a header that {@code children} more values belong to. */
  void countValue(long children) {
    if (owed > 0) {
      owed--;
    } else {
      count++;
    }
    owed += children;
  }

  /** Like {@link #countValue}, and drops the attributes that this completes. */
  void wrote(long children) {
    countValue(children);
    if (type == ATTRIBUTES && owed == 0) {
      queue.truncate(headers.get(header));
      headers.size = header;
      close();
    }
  }

  void attributes(int pairs, WireFormat version) {
    reserve();
    if (version == WireFormat.RESP3) {
      queue.number(ATTRIBUTES, pairs);
    }
    if (!isEmpty()) {
      // They stand in their parent like a header, whose last child is the value they describe.
      countValue(version == WireFormat.RESP3 ? 2L * pairs + 1 : 1);
    }
    if (version == WireFormat.RESP2 && pairs > 0) {
      openHeld(ATTRIBUTES);
      owed = 2L * pairs;
    }
  }

  void begin(char type, WireFormat version) {
    reserve();
    if (version == WireFormat.RESP3 && streaming) {
      queue.put(type);
      queue.put('?');
      queue.crlf();
      open(type);
    } else {
      openHeld(type);
    }
  }

  void beginString(long length) {
    reserve();
    queue.number(STRING, length);
    open(SIZED_STRING);
    owed = length;
  }

  /** Comes before the {@code length} bytes of a string's next piece. */
  void beginChunk(int length) {
    requireOpen(true);
    if (type == SIZED_STRING && length > owed) {
      throw new IllegalStateException(
          "the string has room for " + owed + " more bytes but was given " + length);
    }
    if (streamsChunk(length)) {
      queue.number(';', length);
    }
  }

  void endChunk(int length) {
    if (streamsChunk(length)) {
      queue.crlf();
    } else if (type == SIZED_STRING) {
      owed -= length;
    }
  }

  private boolean streamsChunk(int length) {
    return type == STRING && !queue.isHeld() && length > 0;
  }

  void endString() {
    requireOpen(true);
    if (owed > 0) {
      throw new IllegalStateException("the string is unfinished: it needs " + owed + " more bytes");
    }
    if (type == SIZED_STRING) {
      queue.crlf();
    } else if (queue.isHeld()) {
      long length = queue.written() - headers.get(header);
      queue.crlf();
      setHeader(STRING, length);
    } else {
      queue.number(';', 0);
    }
    close();
  }

  void endAggregate(WireFormat version) {
    requireOpen(false);
    requireWholeRaw();
    if (owed > 0 || (type == '%' && count % 2 == 1)) {
      throw new IllegalStateException("the streamed aggregate's last element is unfinished");
    }
    if (version == WireFormat.RESP2) {
      setHeader('*', count);
    } else if (queue.isHeld()) {
      setHeader(type, type == '%' ? count / 2 : count);
    } else {
      queue.put('.');
      queue.crlf();
    }
    close();
  }

  void raw(ByteBuffer buffer, int index, int length) {
    requireNoString();
    if (type == ATTRIBUTES) {
      throw new IllegalStateException("cannot write raw bytes inside attributes in RESP2");
    }
    queue.bytes(buffer, index, length);
    raw.count(buffer, index, index + length, this);
  }

  /** Goes back to an earlier state of a value that is still open, or with depth 0 to none. */
  void restore(int depth, int headersSize, long count, long owed) {
    raw.reset();
    headers.size = headersSize;
    while (depth() > depth) {
      close();
    }
    this.count = count;
    this.owed = owed;
  }

  private void setHeader(char type, long number) {
    headers.set(header + 1, (number << 8) | type);
    if (depth() == 1) {
      queue.insert(headers);
      headers.size = 0;
    }
  }

  private void reserve() {
    outer.reserve(SAVED);
    headers.reserve(2);
  }

  private void openHeld(char type) {
    if (isEmpty()) {
      queue.holdFrom(queue.written());
    }
    open(type);
    header = headers.size;
    headers.push(queue.written());
    headers.push(0);
  }

  private void open(char type) {
    outer.push(this.type);
    outer.push(header);
    outer.push(count);
    outer.push(owed);
    this.type = type;
    count = 0;
    owed = 0;
  }

  private void close() {
    owed = outer.pop();
    count = outer.pop();
    header = (int) outer.pop();
    type = (char) outer.pop();
    marks.leave(depth());
    if (isEmpty()) {
      queue.holdNothing();
      outer.shrink();
      headers.shrink();
    }
  }

  private boolean isString() {
    return type == STRING || type == SIZED_STRING;
  }

  private void requireNoString() {
    if (isString()) {
      throw new IllegalStateException(
          "a streamed string takes only chunks; call endString() first");
    }
  }

  private void requireOpen(boolean string) {
    if (isEmpty() || isString() != string) {
      throw new IllegalStateException(
          "no streamed " + (string ? "string" : "aggregate") + " is open");
    }
  }
}
