package io.respcodec.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespBulkString;
import io.respcodec.RespProtocolException;
import io.respcodec.encode.RespWriter;
import io.respcodec.internal.Ascii;
import io.respcodec.internal.Copies;
import io.respcodec.internal.Scratch;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The arguments of one request. Argument 0 is the command's name.
 *
 * <p>{@link CommandParser#command()} returns a view of the parsed bytes. A view is valid only until
 * the parser is called again or the parsed buffer is changed. {@link #copy()}, {@link
 * CommandParser#parseOwned} and the factory methods return commands that own their bytes. Threads
 * can share those commands.
 *
 * <p>Two commands are equal if their arguments have the same bytes. For a truncated argument, only
 * the bytes that were kept are compared.
 *
 * <p>An index outside the arguments throws {@link IndexOutOfBoundsException}.
 */
public final class Command {
  private static final int FIRST_CAPACITY = 16;
  static final int KEPT_CAPACITY = 2048;
  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);
  private static final long[] NO_SPANS = {};

  ByteBuffer buffer = NO_BYTES;

  /** The buffer index that the starts in {@link #spans} count from. */
  int base;

  /** Each argument's start in the high half, and its length on the wire in the low half. */
  long[] spans;

  int size;

  /** The most bytes that are held of one argument. */
  int kept = Integer.MAX_VALUE;

  /** An array for each argument, in a command that has them instead of a buffer and spans. */
  private final byte @Nullable [][] arrays;

  /** The same command in one buffer. It is made if a caller asks such a command for its buffer. */
  private volatile @Nullable Command joined;

  Command() {
    this(FIRST_CAPACITY);
  }

  private Command(int capacity) {
    spans = new long[capacity];
    arrays = null;
  }

  /** Takes ownership of the arrays. */
  Command(byte[][] arrays) {
    this.arrays = arrays;
    spans = NO_SPANS;
    size = arrays.length;
  }

  /** Returns a command with the given arguments, encoded as UTF-8. */
  public static Command of(String... arguments) {
    byte[][] arrays = new byte[arguments.length][];
    for (int i = 0; i < arrays.length; i++) {
      arrays[i] = arguments[i].getBytes(UTF_8);
    }
    return of(arrays);
  }

  /**
   * Returns a command whose arguments may be text, bytes, numbers or collections of these. The
   * arguments are converted as in {@link RespWriter#command(Object...)}. The bytes are copied.
   *
   * @throws IllegalArgumentException for an argument of any other class
   */
  public static Command of(Object... arguments) {
    return of(ArgumentBytes.of(arguments));
  }

  /** Returns a command whose name is text and whose arguments are bytes. The bytes are copied. */
  public static Command of(String name, byte[] first, byte[]... rest) {
    byte[][] all = new byte[2 + rest.length][];
    all[0] = name.getBytes(UTF_8);
    all[1] = first;
    System.arraycopy(rest, 0, all, 2, rest.length);
    return of(all);
  }

  /** Returns a command that holds a copy of {@code arguments}. */
  public static Command of(byte[]... arguments) {
    if (arguments.length == 0) {
      throw new IllegalArgumentException("a command needs a name");
    }
    var command = new Command(arguments.length);
    int total = 0;
    for (byte[] argument : arguments) {
      command.add(total, argument.length);
      total = Math.addExact(total, argument.length);
    }
    command.buffer = ByteBuffer.allocate(total);
    for (int i = 0; i < arguments.length; i++) {
      command.buffer.put(command.start(i), arguments[i]);
    }
    return command;
  }

  /**
   * Splits a line into words, using the quoting rules of inline requests. The same rules apply in
   * redis-cli and in the AOF manifest. The result is empty if the line has no words.
   *
   * @throws RespProtocolException for unbalanced quotes. The exception's offset is an index into
   *     {@code line}.
   */
  public static Optional<Command> parseLine(byte[] line) {
    var words = new Command();
    new InlineSplitter().split(ByteBuffer.wrap(line.clone()), 0, line.length, 0, words);
    return words.size == 0 ? Optional.empty() : Optional.of(words);
  }

  /**
   * Parses a stored value as an integer, as {@code INCR} does. The rules are the same as for {@link
   * #asLong}.
   *
   * @throws CommandException with Redis's error reply if {@code text} is not a 64-bit integer
   */
  public static long parseLong(byte[] text) {
    return NumberArguments.toLong(ByteBuffer.wrap(text), 0, text.length);
  }

  /** Returns the number of arguments, the name included. */
  public int size() {
    return size;
  }

  /**
   * Returns the length of an argument in bytes. If the parser truncated the argument, the result is
   * the truncated length.
   */
  public int length(int index) {
    return Math.min(wireLength(index), kept);
  }

  /** Returns an argument's length as it was sent; see {@link CommandParser#truncateArguments}. */
  public int wireLength(int index) {
    Objects.checkIndex(index, size);
    return arrays != null ? arrays[index].length : (int) spans[index];
  }

  /**
   * Returns the buffer that holds the arguments, which is often the buffer that was parsed. Do not
   * change the buffer. For a command from {@link CommandParser#parseOwned}, the first use copies
   * the arguments into a new buffer.
   */
  public ByteBuffer buffer() {
    return arrays != null ? joined().buffer : buffer;
  }

  /** Returns the index in {@link #buffer()} where an argument starts. */
  public int start(int index) {
    return arrays != null ? joined().start(index) : offset(index);
  }

  private Command joined() {
    Command whole = joined;
    if (whole == null) {
      whole = copy();
      joined = whole;
    }
    return whole;
  }

  /** Returns a buffer that holds an argument, at {@link #offset}. It copies nothing. */
  ByteBuffer holder(int index) {
    return arrays != null ? ByteBuffer.wrap(arrays[index]) : buffer;
  }

  int offset(int index) {
    Objects.checkIndex(index, size);
    return arrays != null ? 0 : base + (int) (spans[index] >>> 32);
  }

  byte byteAt(int index, int at) {
    return arrays != null ? arrays[index][at] : buffer.get(offset(index) + at);
  }

  /** Returns a copy of an argument. */
  public byte[] bytes(int index) {
    return Copies.of(holder(index), offset(index), length(index));
  }

  /**
   * Returns an argument as a bulk string, which you can use as a map key or write in a reply. The
   * bulk string stays valid even if this command is a view. If this command came from {@link
   * CommandParser#parseOwned}, the bulk string shares the argument's array. Otherwise the bytes are
   * copied.
   */
  public RespBulkString value(int index) {
    return RespBulkString.wrap(arrays != null ? arrays[index] : bytes(index));
  }

  /** Decodes an argument as UTF-8. Invalid bytes become U+FFFD. */
  public String string(int index) {
    return value(index).text();
  }

  /** Returns whether an argument is the ASCII {@code word}, ignoring case. It allocates nothing. */
  public boolean is(int index, String word) {
    if (wireLength(index) != word.length() || word.length() > kept) {
      return false;
    }
    for (int i = 0; i < word.length(); i++) {
      if (Ascii.toLowerCase(byteAt(index, i)) != Ascii.toLowerCase(word.charAt(i))) {
        return false;
      }
    }
    return true;
  }

  /**
   * Parses an argument as an integer, as Redis does. A plus sign, leading zeros and spaces are not
   * allowed.
   *
   * @throws CommandException with Redis's error reply if the argument is not a 64-bit integer, or
   *     was truncated
   */
  public long asLong(int index) {
    return NumberArguments.toLong(holder(index), offset(index), numberEnd(index));
  }

  /**
   * Parses an argument as a double, as Redis does. The syntax is that of C's {@code strtod}.
   * Spaces, NaN and numbers out of range are not allowed.
   *
   * @throws CommandException with Redis's error reply if the argument is not such a number, or was
   *     truncated
   */
  public double asDouble(int index) {
    return NumberArguments.toDouble(holder(index), offset(index), numberEnd(index));
  }

  /**
   * Reads an argument as a {@code SCAN} cursor, which is an unsigned 64-bit decimal number. A
   * cursor above {@link Long#MAX_VALUE} comes back negative, so write it with {@link
   * Long#toUnsignedString}.
   *
   * @throws CommandException with Redis's error reply if the argument is not such a number, or was
   *     truncated
   */
  public long asCursor(int index) {
    return NumberArguments.toCursor(holder(index), offset(index), numberEnd(index));
  }

  /** A truncated number is treated as empty, because its prefix would parse as another number. */
  private int numberEnd(int index) {
    return offset(index) + (wireLength(index) > kept ? 0 : wireLength(index));
  }

  /**
   * Returns whether this command is really a line of an HTTP request. A web page can make a browser
   * send an HTTP request to a local port, with Redis commands in the body. Redis therefore closes
   * the connection as soon as it sees such a line.
   */
  public boolean looksLikeHttp() {
    return is(0, "POST") || is(0, "Host:");
  }

  /** Returns an equal command that owns its bytes. */
  public Command copy() {
    var copy = new Command(size);
    copy.kept = kept;
    int total = 0;
    for (int i = 0; i < size; i++) {
      copy.add(total, wireLength(i));
      total += length(i);
    }
    copy.buffer = ByteBuffer.allocate(total);
    for (int i = 0; i < size; i++) {
      holder(i).get(offset(i), copy.buffer.array(), copy.start(i), length(i));
    }
    return copy;
  }

  /**
   * Writes this command as a multibulk request, for example to forward or log it. If this method
   * throws, nothing is written.
   *
   * @throws IllegalStateException if an argument was truncated
   */
  public void writeTo(RespWriter out) {
    for (int i = 0; i < size; i++) {
      requireWhole(i);
    }
    long mark = out.mark();
    try {
      out.arrayHeader(size);
      for (int i = 0; i < size; i++) {
        out.bulk(holder(i), offset(i), length(i));
      }
    } catch (Throwable e) {
      out.rollback(mark);
      throw e;
    }
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Command that && slices().equals(that.slices());
  }

  @Override
  public int hashCode() {
    return slices().hashCode();
  }

  /**
   * Returns the command's name and the number of arguments. The arguments themselves are left out,
   * because they may contain passwords.
   */
  @Override
  public String toString() {
    return size == 0
        ? "(no command)"
        : Ascii.escape(quoted(0, 64).getBytes(ISO_8859_1), 64) + " (" + (size - 1) + " more)";
  }

  /**
   * Returns an argument as the server quotes it in an error: up to a NUL, and {@code max} bytes.
   */
  String quoted(int index, int max) {
    var text = new StringBuilder();
    for (int i = 0; i < Math.min(length(index), max) && byteAt(index, i) != 0; i++) {
      text.append((char) (byteAt(index, i) & 0xFF));
    }
    return text.toString();
  }

  void requireWhole(int index) {
    if (wireLength(index) > kept) {
      throw new IllegalStateException("argument " + index + " was truncated to " + kept + " bytes");
    }
  }

  private List<ByteBuffer> slices() {
    return IntStream.range(0, size).mapToObj(i -> holder(i).slice(offset(i), length(i))).toList();
  }

  /**
   * Returns an equal command with an array for each argument, whose spans lie in {@code source}.
   */
  Command split(ByteBuffer source) {
    byte[][] copies = new byte[size][];
    for (int i = 0; i < copies.length; i++) {
      copies[i] = Copies.of(source, (int) (spans[i] >>> 32), (int) spans[i]);
    }
    return new Command(copies);
  }

  void add(int start, int wireLength) {
    set(size, start, wireLength);
    size++;
  }

  /** Sets an argument's span, and leaves the size to the caller. */
  void set(int index, int start, int wireLength) {
    if (index == spans.length) {
      spans = Arrays.copyOf(spans, 2 * index);
    }
    spans[index] = ((long) start << 32) | wireLength;
  }

  @SuppressWarnings(
      "ReferenceEquality") // Storing a reference costs a GC barrier; comparing does not.
  void locate(ByteBuffer buffer, int base) {
    if (this.buffer != buffer) {
      this.buffer = buffer;
    }
    this.base = base;
  }

  /** Returns whether this holds large storage other than the caller's {@code input}. */
  @SuppressWarnings("ReferenceEquality")
  boolean isOversized(ByteBuffer input) {
    return spans.length > KEPT_CAPACITY || (buffer != input && buffer.capacity() > Scratch.BLOCK);
  }

  /** Forgets the arguments, and gives back what an unusually large command needed. */
  void release() {
    size = 0;
    buffer = NO_BYTES;
    if (spans.length > KEPT_CAPACITY) {
      spans = new long[FIRST_CAPACITY];
    }
  }
}
