package io.respcodec.encode;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespBytes;
import io.respcodec.internal.Digits;
import io.respcodec.internal.DoubleFormatter;
import io.respcodec.internal.ShortStrings;
import io.respcodec.internal.Words;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Puts the parts of a frame into an array, and asks for another when that one is full. */
abstract class Output {
  static final byte[] NO_BYTES = {};

  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle SHORT =
      MethodHandles.byteArrayViewVarHandle(short[].class, ByteOrder.LITTLE_ENDIAN);

  /** The headers of the numbers under 100, as words with no type byte. */
  static final long[] SHORT_HEADERS = new long[100];

  static {
    for (int n = 0; n < SHORT_HEADERS.length; n++) {
      long last = ((long) '0' + n % 10) | (Words.CRLF << 8);
      SHORT_HEADERS[n] = (n < 10 ? last : ('0' + n / 10) | (last << 8)) << 8;
    }
  }

  // The free space is array[at] up to array[end].
  byte[] array = NO_BYTES;
  int at;
  int end;

  /** Holds a number that must be measured first, or split between arrays. */
  private byte[] scratch = NO_BYTES;

  /** Provides free space. Called only when there is none. */
  abstract void nextArray();

  final void put(int b) {
    if (at == end) {
      nextArray();
    }
    array[at++] = (byte) b;
  }

  final void crlf() {
    put('\r');
    put('\n');
  }

  /** Writes {@code type number \r \n}. */
  final void number(char type, long number) {
    if (number >= 0 && number < SHORT_HEADERS.length && end - at >= Long.BYTES) {
      at = shortHeader(array, at, type, (int) number);
      return;
    }
    put(type);
    digits(number);
    crlf();
  }

  private void digits(long number) {
    if (end - at >= Digits.size(number)) {
      at = Digits.write(number, array, at);
    } else {
      bytes(scratch(), 0, Digits.write(number, scratch(), 0));
    }
  }

  final void bulk(byte[] bytes) {
    bulk(requireNonNull(bytes, "a string is null"), 0, bytes.length);
  }

  final void bulk(CharSequence text) {
    blob('$', text);
  }

  /** Writes text with its length in UTF-8. */
  final void blob(char type, CharSequence text) {
    number(type, Utf8.length(requireNonNull(text, "a string is null")));
    Utf8.write(text, false, this);
    crlf();
  }

  /** Writes text as one line, with spaces for CR and LF. */
  final void line(char type, CharSequence text) {
    put(type);
    Utf8.write(requireNonNull(text, "a string is null"), true, this);
    crlf();
  }

  /** Writes {@code $ length \r \n payload \r \n}. */
  final void bulk(byte[] bytes, int offset, int length) {
    if (length < SHORT_HEADERS.length && end - at >= length + Long.BYTES) {
      at = shortBulk(bytes, offset, length, array, at);
    } else {
      longBulk(bytes, offset, length);
    }
  }

  /** Writes an array of bulk strings of any length. */
  final void command(byte[][] arguments) {
    number('*', arguments.length);
    for (byte[] argument : arguments) {
      bulk(argument);
    }
  }

  /**
   * The fast path for {@link #command}: takes short arguments that all fit, with the position in a
   * register. Callers try it themselves, as the two together are too large to be inlined.
   */
  final boolean shortCommand(byte[][] arguments) {
    int lastWord = end - Long.BYTES;
    if (arguments.length >= SHORT_HEADERS.length || at > lastWord) {
      return false;
    }
    byte[] target = array;
    int position = shortHeader(target, at, '*', arguments.length);
    for (byte[] argument : arguments) {
      int length = argument.length;
      if (length >= SHORT_HEADERS.length || length > lastWord - position) {
        return false;
      }
      position = shortBulk(argument, 0, length, target, position);
    }
    at = position;
    return true;
  }

  /** Copying the payload by words is no faster than {@code arraycopy}. */
  static int shortBulk(byte[] bytes, int offset, int length, byte[] target, int at) {
    int start = shortHeader(target, at, '$', length);
    System.arraycopy(bytes, offset, target, start, length);
    SHORT.set(target, start + length, (short) Words.CRLF);
    return start + length + 2;
  }

  private void longBulk(byte[] bytes, int offset, int length) {
    number('$', length);
    bytes(bytes, offset, length);
    crlf();
  }

  /**
   * Stores {@code $ 7 \r \n} or {@code $ 4 2 \r \n} as one word, and returns the index after it.
   * The rest of the word lands in free space.
   */
  private static int shortHeader(byte[] target, int at, char type, int number) {
    LONG.set(target, at, SHORT_HEADERS[number] | type);
    return at + ShortStrings.headerSize(number);
  }

  final void bulk(long number) {
    number('$', Digits.size(number));
    digits(number);
    crlf();
  }

  /** Writes text, bytes or a number as a bulk string. */
  final void argument(Object argument, int index) {
    if (argument instanceof CharSequence text) {
      bulk(text);
    } else if (argument instanceof byte[] bytes) {
      bulk(bytes);
    } else if (argument instanceof Long || argument instanceof Integer) {
      bulk(((Number) argument).longValue());
    } else if (argument instanceof Double number) {
      real(number, false);
    } else {
      throw new IllegalArgumentException(
          "expected text, a byte[], an int, a long or a double as argument "
              + index
              + " but found a "
              + requireNonNull(argument, "an argument is null").getClass().getTypeName());
    }
  }

  /** Writes a double as a {@code ,} line, or as a bulk string. */
  final void real(double number, boolean asLine) {
    byte[] text = scratch();
    int length = DoubleFormatter.format(number, text, 0);
    if (asLine) {
      put(',');
    } else {
      // Not through number(), which might need the scratch too. The length has two digits at most.
      put('$');
      if (length >= 10) {
        put('0' + length / 10);
      }
      put('0' + length % 10);
      crlf();
    }
    bytes(text, 0, length);
    crlf();
  }

  final void bytes(byte[] source, int from, int count) {
    for (int done = 0; done < count; ) {
      int piece = room(count - done);
      System.arraycopy(source, from + done, array, at, piece);
      at += piece;
      done += piece;
    }
  }

  final void bytes(ByteBuffer source, int from, int count) {
    if (count <= end - at && source.hasArray()) {
      System.arraycopy(source.array(), source.arrayOffset() + from, array, at, count);
      at += count;
      return;
    }
    for (int done = 0; done < count; ) {
      int piece = room(count - done);
      source.get(from + done, array, at, piece);
      at += piece;
      done += piece;
    }
  }

  /** Writes the bytes of an immutable value. */
  void bytes(RespBytes source) {
    for (int done = 0; done < source.length(); ) {
      int piece = room(source.length() - done);
      source.copyTo(done, array, at, piece);
      at += piece;
      done += piece;
    }
  }

  final int room(int wanted) {
    if (at == end) {
      nextArray();
    }
    return Math.min(wanted, end - at);
  }

  private byte[] scratch() {
    if (scratch.length == 0) {
      scratch = new byte[DoubleFormatter.MAX_LENGTH];
    }
    return scratch;
  }
}
