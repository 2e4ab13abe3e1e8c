package io.respcodec.encode;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespBulkString;
import io.respcodec.RespBytes;
import io.respcodec.internal.Digits;
import io.respcodec.internal.DoubleFormatter;
import io.respcodec.internal.MixedArguments;
import io.respcodec.internal.Words;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Puts the parts of a frame into an array, and asks for another when that one is full. */
abstract class Output implements MixedArguments.Sink {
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

  /** A type byte, a number of 64 bits with its sign, and CRLF. */
  static final int MAX_HEADER = 23;

  // The free space is array[at] up to array[end].
  byte[] array = NO_BYTES;
  int at;
  int end;

  /** Holds a number that must be measured first, or split between arrays. */
  private byte[] scratch = NO_BYTES;

  /** Provides at least one free byte. It is called when fewer than {@code wanted} are free. */
  abstract void makeRoom(int wanted);

  final void put(int b) {
    if (at == end) {
      makeRoom(1);
    }
    array[at++] = (byte) b;
  }

  final void crlf() {
    put('\r');
    put('\n');
  }

  /** Writes {@code type number \r \n}. */
  final void number(char type, long number) {
    if (end - at >= MAX_HEADER) {
      at = header(array, at, type, number);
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

  @Override
  public final void bulk(byte[] bytes) {
    bulk(requireNonNull(bytes, "a string is null"), 0, bytes.length);
  }

  @Override
  public final void bulk(CharSequence text) {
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
    if (length <= end - at - MAX_HEADER) {
      byte[] target = array;
      int start = header(target, at, '$', length);
      System.arraycopy(bytes, offset, target, start, length);
      at = crlf(target, start + length);
    } else {
      number('$', length);
      bytes(bytes, offset, length);
      crlf();
    }
  }

  /** Writes a command's arguments. While they fit, the position stays in a register. */
  final void command(byte[][] arguments) {
    number('*', arguments.length);
    byte[] target = array;
    int position = at;
    int last = end - MAX_HEADER;
    int i = 0;
    for (; i < arguments.length; i++) {
      byte[] argument = arguments[i];
      if (argument == null || argument.length > last - position) {
        break;
      }
      position = header(target, position, '$', argument.length);
      System.arraycopy(argument, 0, target, position, argument.length);
      position = crlf(target, position + argument.length);
    }
    at = position;
    for (; i < arguments.length; i++) {
      bulk(arguments[i]);
    }
  }

  @Override
  public final void bulk(RespBulkString string) {
    if (string.length() < OutputQueue.REFERENCE_FROM) {
      bulk(string.unwrap());
    } else {
      number('$', string.length());
      bytes(string);
      crlf();
    }
  }

  /** Stores {@code type number \r \n} where there is room for it, and returns the index after. */
  private static int header(byte[] target, int at, char type, long number) {
    if (number >= 0 && number < SHORT_HEADERS.length) {
      // One word holds  $ 7 \r \n  or  $ 4 2 \r \n, and its other bytes land in free space.
      LONG.set(target, at, SHORT_HEADERS[(int) number] | type);
      return at + 4 + ((9 - (int) number) >>> 31);
    }
    if (number >= 0 && number < 10_000) {
      // The header of the hundreds, without its CRLF, is followed by two digits and CRLF.
      int hundreds = (int) number / 100;
      int rest = (int) number % 100;
      int next = at + 2 + ((9 - hundreds) >>> 31);
      LONG.set(target, at, SHORT_HEADERS[hundreds] | type);
      LONG.set(target, next, 0x0A0D_3030L + rest / 10 + ((long) (rest % 10) << 8));
      return next + 4;
    }
    target[at] = (byte) type;
    return crlf(target, Digits.write(number, target, at + 1));
  }

  private static int crlf(byte[] target, int at) {
    SHORT.set(target, at, (short) Words.CRLF);
    return at + 2;
  }

  @Override
  public final void bulk(long number) {
    number('$', Digits.size(number));
    digits(number);
    crlf();
  }

  @Override
  public final void bulk(double number) {
    real(number, false);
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
    if (end - at < wanted) {
      makeRoom(wanted);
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
