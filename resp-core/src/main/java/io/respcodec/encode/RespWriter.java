package io.respcodec.encode;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespBigNumber;
import io.respcodec.RespNull;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import io.respcodec.internal.MixedArguments;
import io.respcodec.internal.TreeWalk;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ConcurrentModificationException;
import java.util.Objects;

/**
 * Encodes and buffers the output of one connection. Write replies or commands to the writer, and
 * then drain the bytes to the connection. You can always write RESP3 types. Under RESP2, the writer
 * converts them as Redis does.
 *
 * <pre>{@code
 * out.mapHeader(1).bulk("proto").integer(3);
 * while (!out.drainTo(buffer)) {
 *   send(buffer.flip());
 *   buffer.clear();
 * }
 * }</pre>
 *
 * <p>Arrays, buffers and text are copied before a method returns, and text is written as UTF-8. The
 * writer does not check that an aggregate gets as many values as its header declares. After
 * warm-up, the writer allocates nothing. Extra memory that a burst of output needed is left to the
 * garbage collector. The writer is not thread-safe.
 *
 * <p>A method that throws, for whatever reason, leaves the output as it was before the call.
 */
public final class RespWriter {
  private final OutputQueue queue;
  private final OpenValues open;
  private final Marks marks = new Marks();
  private final TreeWalk walk = new TreeWalk();
  private WireFormat wire;

  /** Creates a writer with storage of its own. */
  public RespWriter(RespVersion version) {
    this(version, new OutputQueue(null));
  }

  /**
   * Creates a writer whose storage comes from {@code pool}. {@link #clear()} returns all buffers to
   * the pool.
   */
  public RespWriter(RespVersion version, BufferPool pool) {
    this(version, new OutputQueue(requireNonNull(pool, "pool")));
  }

  private RespWriter(RespVersion version, OutputQueue queue) {
    this.wire = WireFormat.of(version);
    this.queue = queue;
    this.open = new OpenValues(queue, marks);
  }

  /** Returns the version being written. */
  public RespVersion version() {
    return wire == WireFormat.RESP3 ? RespVersion.RESP3 : RespVersion.RESP2;
  }

  /** Sets the version of the replies that follow, as after {@code HELLO}. */
  public RespWriter version(RespVersion version) {
    requireBetweenReplies("change the version");
    wire = WireFormat.of(version);
    return this;
  }

  /** Writes a command: its name, then its arguments. */
  public RespWriter command(byte[]... arguments) {
    requireName(arguments.length);
    start().command(arguments);
    return wrote(0);
  }

  /** Writes a command with one argument. This overload avoids allocating a varargs array. */
  public RespWriter command(byte[] name, byte[] argument) {
    start().number('*', 2);
    queue.bulk(name);
    queue.bulk(argument);
    return wrote(0);
  }

  /** Writes a command with two arguments. This overload avoids allocating a varargs array. */
  public RespWriter command(byte[] name, byte[] first, byte[] second) {
    start().number('*', 3);
    queue.bulk(name);
    queue.bulk(first);
    queue.bulk(second);
    return wrote(0);
  }

  /**
   * Writes a command whose name and arguments are text. Each string becomes exactly one argument,
   * even if it contains spaces or quotes.
   */
  public RespWriter command(CharSequence... arguments) {
    return command((Object[]) arguments);
  }

  /** Writes a command whose name is text and whose arguments are bytes. */
  public RespWriter command(CharSequence name, byte[] first, byte[]... rest) {
    start().number('*', 2L + rest.length);
    queue.bulk(name);
    queue.bulk(first);
    for (byte[] argument : rest) {
      queue.bulk(argument);
    }
    return wrote(0);
  }

  /**
   * Writes a command such as {@code SET key value}. This overload avoids allocating a varargs
   * array.
   */
  public RespWriter command(CharSequence name, CharSequence key, byte[] value) {
    start().number('*', 3);
    queue.bulk(name);
    queue.bulk(key);
    queue.bulk(value);
    return wrote(0);
  }

  /**
   * Writes a command whose arguments may be any mix of text, {@code byte[]}, {@link
   * io.respcodec.RespBulkString}, {@code int}, {@code long}, {@code float} and {@code double}. A
   * collection or an array of those types is expanded to one argument for each element, as in
   * {@code command("DEL", keys)}.
   *
   * <p>A call allocates a varargs array and boxes any numbers. To avoid allocation, write the
   * command in this form: {@code
   * beginArray().bulk("EXPIRE").bulk(key).bulkDecimal(60).endAggregate()}.
   *
   * @throws IllegalArgumentException for an argument of any other class
   */
  public RespWriter command(Object... arguments) {
    long count = requireName(MixedArguments.count(arguments));
    start().number('*', count);
    if (MixedArguments.write(arguments, 0, queue) != count) {
      throw new ConcurrentModificationException("a collection changed while it was being written");
    }
    return wrote(0);
  }

  /** Writes {@code +OK}. */
  public RespWriter ok() {
    return simple("OK");
  }

  /** Writes a simple string. CR and LF become spaces. */
  public RespWriter simple(CharSequence text) {
    start().line('+', text);
    return wrote(0);
  }

  /**
   * Writes an error, which should start with a code such as {@code ERR}. CR and LF become spaces.
   */
  public RespWriter error(CharSequence text) {
    start().line('-', text);
    return wrote(0);
  }

  /** Writes an integer. */
  public RespWriter integer(long value) {
    start().number(':', value);
    return wrote(0);
  }

  /** Writes a bulk string. */
  public RespWriter bulk(byte[] bytes) {
    start().bulk(bytes);
    return wrote(0);
  }

  /** Writes {@code length} bytes, starting at {@code offset}, as a bulk string. */
  public RespWriter bulk(byte[] bytes, int offset, int length) {
    start().bulk(bytes, Objects.checkFromIndexSize(offset, length, bytes.length), length);
    return wrote(0);
  }

  /**
   * Writes {@code length} bytes, starting at {@code index}, as a bulk string. The buffer's position
   * does not change.
   */
  public RespWriter bulk(ByteBuffer buffer, int index, int length) {
    Objects.checkFromIndexSize(index, length, buffer.limit());
    start().number('$', length);
    queue.bytes(buffer, index, length);
    queue.crlf();
    return wrote(0);
  }

  /** Writes text as a bulk string. */
  public RespWriter bulk(CharSequence text) {
    start().bulk(text);
    return wrote(0);
  }

  /**
   * Writes a number in decimal as a bulk string. Use this method for a numeric argument of a
   * command.
   */
  public RespWriter bulkDecimal(long number) {
    start().bulk(number);
    return wrote(0);
  }

  /** Writes a null. In RESP2 it is sent as {@code $-1}. */
  public RespWriter nullValue() {
    wire.nothing(RespNull.NULL, start());
    return wrote(0);
  }

  /**
   * Writes a null that is sent as {@code *-1} in RESP2. Redis sends this null when a blocking
   * command times out or {@code EXEC} is aborted.
   */
  public RespWriter nullArray() {
    wire.nothing(RespNull.ARRAY, start());
    return wrote(0);
  }

  /** Writes a boolean. In RESP2 it is sent as the integer 1 or 0. */
  public RespWriter booleanValue(boolean value) {
    wire.bool(value, start());
    return wrote(0);
  }

  /**
   * Writes a double, using the fewest digits that preserve its value. In RESP2 the double is sent
   * as a bulk string.
   */
  public RespWriter doubleValue(double value) {
    wire.real(value, start());
    return wrote(0);
  }

  /**
   * Writes a big number. In RESP2 the number is sent as a bulk string. This method allocates memory
   * for the digits.
   */
  public RespWriter bigNumber(BigInteger value) {
    return value(RespBigNumber.of(value));
  }

  /**
   * Writes an error that may contain CR and LF. In RESP2 this method does the same as {@link
   * #error}.
   */
  public RespWriter bulkError(CharSequence text) {
    if (wire == WireFormat.RESP2) {
      return error(text);
    }
    start().blob('!', text);
    return wrote(0);
  }

  /**
   * Writes a verbatim string with a three-byte format such as {@code txt}. In RESP2 the text is
   * sent as a bulk string.
   */
  public RespWriter verbatim(String format, CharSequence text) {
    wire.verbatimHeader(format, Utf8.length(text), start());
    Utf8.write(text, false, queue);
    queue.crlf();
    return wrote(0);
  }

  /** Starts an array; write its {@code count} values next. */
  public RespWriter arrayHeader(int count) {
    return header('*', count);
  }

  /**
   * Starts a map. Next, write a key and a value for each pair. In RESP2 the map is sent as a flat
   * array.
   */
  public RespWriter mapHeader(int pairs) {
    return header('%', pairs);
  }

  /** Starts a set; write its {@code count} values next. In RESP2 the set is sent as an array. */
  public RespWriter setHeader(int count) {
    return header('~', count);
  }

  /** Starts a push; write its {@code count} values next. In RESP2 the push is sent as an array. */
  public RespWriter pushHeader(int count) {
    return header('>', count);
  }

  /**
   * Starts attributes. Next, write a key and a value for each pair. Then write the value that the
   * attributes describe. In RESP2 the attributes are left out.
   */
  public RespWriter attributeHeader(int pairs) {
    start();
    open.attributes(requireCount(pairs), wire);
    return commit();
  }

  /**
   * Writes a whole value. A string of 16 KiB or more is not copied. The writer keeps a reference to
   * such a string until it is drained.
   */
  public RespWriter value(RespValue value) {
    try {
      wire.value(requireNonNull(value, "value"), start(), walk);
    } catch (Throwable e) {
      walk.clear();
      queue.dropUncommitted();
      throw e;
    }
    return wrote(0);
  }

  /**
   * Sets whether values of unknown size are sent as RESP3's streamed strings and aggregates.
   * Streaming is off by default, because few clients support it. Without streaming, the writer
   * buffers a value of unknown size until the value ends, and then sends it with its size. RESP2
   * output is never streamed.
   */
  public RespWriter streaming(boolean enabled) {
    requireBetweenReplies("change streaming");
    open.streaming = enabled;
    return this;
  }

  /** Starts a string of unknown length; write {@link #chunk}s, then {@link #endString()}. */
  public RespWriter beginString() {
    return begin(OpenValues.STRING);
  }

  /**
   * Starts a bulk string of {@code length} bytes; write them as {@link #chunk}s, then {@link
   * #endString()}. Each piece can be drained at once, so the whole string need not be in memory.
   */
  public RespWriter beginString(long length) {
    if (length < 0) {
      throw new IllegalArgumentException("a length cannot be negative but was " + length);
    }
    start();
    open.beginString(length);
    return commit();
  }

  /** Writes the next part of the string that {@code beginString} started. */
  public RespWriter chunk(byte[] bytes, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    resume().beginChunk(length);
    queue.bytes(bytes, offset, length);
    open.endChunk(length);
    return commit();
  }

  /**
   * Writes the next part of the string that {@code beginString} started. The buffer's position does
   * not change.
   */
  public RespWriter chunk(ByteBuffer buffer, int index, int length) {
    Objects.checkFromIndexSize(index, length, buffer.limit());
    resume().beginChunk(length);
    queue.bytes(buffer, index, length);
    open.endChunk(length);
    return commit();
  }

  /** Ends the string that {@code beginString} started. */
  public RespWriter endString() {
    resume().endString();
    return wrote(0);
  }

  /** Starts an array of unknown size; write its values, then {@link #endAggregate()}. */
  public RespWriter beginArray() {
    return begin('*');
  }

  /** Starts a map of unknown size; write its keys and values, then {@link #endAggregate()}. */
  public RespWriter beginMap() {
    return begin('%');
  }

  /** Starts a set of unknown size; write its values, then {@link #endAggregate()}. */
  public RespWriter beginSet() {
    return begin('~');
  }

  /** Ends the innermost array, map or set of unknown size. */
  public RespWriter endAggregate() {
    resume().endAggregate(wire);
    return wrote(0);
  }

  /**
   * Copies bytes that are already encoded as RESP, such as a reply that a proxy forwards. The bytes
   * are not validated, and are not converted to RESP2. The buffer's position does not change.
   *
   * <p>Inside an aggregate of unknown size, each value in the bytes counts as one element. A value
   * may be split over several calls, at any byte.
   */
  public RespWriter raw(ByteBuffer buffer, int index, int length) {
    Objects.checkFromIndexSize(index, length, buffer.limit());
    if (resume().isEmpty()) {
      queue.bytes(buffer, index, length);
    } else {
      open.raw(buffer, index, length);
    }
    return commit();
  }

  /** Returns whether an aggregate has been begun and still lacks values or its end. */
  public boolean hasOpenValue() {
    return !open.isEmpty();
  }

  /**
   * Returns a mark for {@link #rollback}. Take the mark before a reply starts. You can also take a
   * mark before an element of an aggregate of unknown size. Such a mark is valid until the
   * aggregate ends.
   */
  public long mark() {
    resume().requireWholeRaw();
    return marks.take(queue, open);
  }

  /**
   * Drops what was written since {@code mark}, such as a half-written reply. Later marks become
   * invalid.
   *
   * @throws IllegalStateException if some of the output since the mark has been drained, or the
   *     mark is no longer valid
   */
  public RespWriter rollback(long mark) {
    marks.rollback(mark, queue, open);
    return this;
  }

  /** Drops all pending output, as when the connection closes. */
  public void clear() {
    queue.clear();
    open.restore(0, 0, 0, 0);
  }

  /**
   * Returns how many bytes are ready to be drained. If this number keeps growing, the peer is not
   * reading its output, so stop reading from that peer.
   */
  public long pendingBytes() {
    return queue.pending();
  }

  /**
   * Moves as much pending output as fits into the buffer, and advances the buffer's position.
   *
   * @return true when nothing is pending
   */
  public boolean drainTo(ByteBuffer buffer) {
    queue.drainTo(buffer);
    return queue.pending() == 0;
  }

  /**
   * Fills {@code views} with the start of the pending output, up to 256 KiB, for a gathering write.
   * After the write, call {@link #consume} with the number of bytes written. The views are valid
   * until the writer is next used.
   *
   * @return how many views were filled
   */
  public int gather(ByteBuffer[] views) {
    return queue.gather(views);
  }

  /** Removes the first {@code count} pending bytes, which have been sent. */
  public void consume(long count) {
    if (count < 0 || count > queue.pending()) {
      throw new IllegalArgumentException(
          "cannot consume " + count + " of " + queue.pending() + " bytes");
    }
    queue.consume(count);
  }

  private static long requireName(long count) {
    if (count == 0) {
      throw new IllegalArgumentException("a command needs a name");
    }
    return count;
  }

  private RespWriter header(char type, int count) {
    wire.header(type, requireCount(count), start());
    return wrote(type == '%' ? 2L * count : count);
  }

  private RespWriter begin(char type) {
    start();
    open.begin(type, wire);
    return commit();
  }

  /** Every method that starts a value calls this first. */
  private OutputQueue start() {
    if (!resume().isEmpty()) {
      open.requireRoomForValue();
    }
    return queue;
  }

  /** Every other method that writes calls this first. */
  private OpenValues resume() {
    queue.dropUncommitted();
    return open;
  }

  /** Commits a value, or the header of an aggregate that has {@code children} elements. */
  private RespWriter wrote(long children) {
    if (!open.isEmpty()) {
      open.wrote(children);
    }
    return commit();
  }

  private RespWriter commit() {
    queue.commit();
    return this;
  }

  private void requireBetweenReplies(String action) {
    if (!open.isEmpty()) {
      throw new IllegalStateException(
          "cannot " + action + " inside a streamed value or attributes");
    }
  }

  private static int requireCount(int count) {
    if (count < 0) {
      throw new IllegalArgumentException("a count cannot be negative but was " + count);
    }
    return count;
  }
}
