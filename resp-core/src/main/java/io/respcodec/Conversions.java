package io.respcodec;

import io.respcodec.internal.Ascii;
import io.respcodec.internal.DoubleFormatter;
import io.respcodec.internal.DoubleParser;
import io.respcodec.internal.DoubleSyntax;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The {@code as…} accessors. Each gives the same answer in RESP2 and in RESP3. */
final class Conversions {
  private Conversions() {}

  /** The accessors call this directly, because a second call through the interface is slow. */
  static RespValue unattributed(RespValue start) {
    RespValue value = start;
    while (value instanceof RespAttributed attributed) {
      value = attributed.value();
    }
    return value;
  }

  static ErrorReply toError(RespValue value) {
    if (value instanceof ErrorReply error) {
      return error;
    }
    throw mismatch("an error", value);
  }

  static long toLong(RespValue value) {
    if (value instanceof RespInteger integer) {
      return integer.value();
    }
    if (value instanceof RespBoolean bool) {
      return bool.value() ? 1 : 0;
    }
    RespBytes text = integerText(value);
    try {
      return Long.parseLong(text.text());
    } catch (NumberFormatException e) {
      throw mismatch("an integer of 64 bits", value);
    }
  }

  static BigInteger toBigInteger(RespValue value) {
    return value instanceof RespInteger || value instanceof RespBoolean
        ? BigInteger.valueOf(toLong(value))
        : new BigInteger(integerText(value).text());
  }

  static double toDouble(RespValue value) {
    if (value instanceof RespDouble real) {
      return real.value();
    }
    if (value instanceof RespInteger || value instanceof RespBoolean) {
      return (double) toLong(value);
    }
    RespBytes text = textOrNull(value);
    if (text == null || !DoubleSyntax.matches(text.bytes)) {
      throw mismatch("a double", value);
    }
    return DoubleParser.parse(ByteBuffer.wrap(text.bytes), 0, text.length());
  }

  static boolean toBoolean(RespValue value) {
    if (value instanceof RespBoolean bool) {
      return bool.value();
    }
    if (value instanceof RespInteger integer && (integer.value() == 0 || integer.value() == 1)) {
      return integer.value() == 1;
    }
    throw mismatch("a boolean", value);
  }

  static RespBytes toText(RespValue value) {
    RespBytes text = textOrNull(value);
    if (text == null) {
      throw mismatch("a string", value);
    }
    return text;
  }

  static List<RespValue> toList(RespValue value) {
    return Collections.unmodifiableList(Arrays.asList(elements(value)));
  }

  static List<@Nullable String> toStrings(RespValue value) {
    RespValue[] elements = elements(value);
    List<@Nullable String> list = new ArrayList<>(elements.length);
    for (RespValue element : elements) {
      RespBytes text = elementText(element);
      list.add(text == null ? null : text.text());
    }
    return list;
  }

  static List<byte @Nullable []> toByteArrays(RespValue value) {
    RespValue[] elements = elements(value);
    List<byte @Nullable []> list = new ArrayList<>(elements.length);
    for (RespValue element : elements) {
      RespBytes text = elementText(element);
      list.add(text == null ? null : text.bytes());
    }
    return list;
  }

  private static @Nullable RespBytes elementText(RespValue element) {
    RespValue value = unattributed(element);
    return value instanceof RespNull ? null : toText(value);
  }

  private static RespValue[] elements(RespValue value) {
    if (value instanceof RespSequence sequence) {
      return sequence.elements;
    }
    if (value instanceof RespMap map) {
      return map.elements;
    }
    throw mismatch("an array", value);
  }

  static RespMap toPairs(RespValue value) {
    if (!(value instanceof RespArray array)) {
      return toMap(value);
    }
    RespValue[] flat = new RespValue[2 * array.size()];
    for (int i = 0; i < array.size(); i++) {
      if (!(array.get(i).withoutAttributes() instanceof RespArray pair) || pair.size() != 2) {
        return toMap(value);
      }
      System.arraycopy(pair.elements, 0, flat, 2 * i, 2);
    }
    return new RespMap(flat);
  }

  static RespMap toMap(RespValue value) {
    if (value instanceof RespMap map) {
      return map;
    }
    if (value instanceof RespArray array && array.size() % 2 == 0) {
      return new RespMap(array.elements);
    }
    throw mismatch("a map, or an array of even size,", value);
  }

  private static @Nullable RespBytes textOrNull(RespValue value) {
    if (value instanceof RespDouble real) {
      return digits(real.value());
    }
    // A check against the ErrorReply interface would be slow on JDK 17.
    boolean error = value instanceof RespError || value instanceof RespBulkError;
    return value instanceof RespBytes text && !error ? text : null;
  }

  private static RespBytes digits(double number) {
    byte[] text = new byte[DoubleFormatter.MAX_LENGTH];
    return RespBulkString.of(text, 0, DoubleFormatter.format(number, text, 0));
  }

  /** Checks for ASCII digits, because the JDK's parsers also take the digits of other scripts. */
  private static RespBytes integerText(RespValue value) {
    RespBytes text = textOrNull(value);
    if (text != null && text.length() > 0) {
      byte[] bytes = text.bytes;
      int first = bytes[0] == '-' || bytes[0] == '+' ? 1 : 0;
      int end = first;
      while (end < bytes.length && Ascii.isDigit(bytes[end])) {
        end++;
      }
      if (end > first && end == bytes.length) {
        return text;
      }
    }
    throw mismatch("an integer", value);
  }

  private static IllegalStateException mismatch(String expected, RespValue value) {
    String actual = value.type().name().toLowerCase(Locale.ROOT).replace('_', ' ');
    String message = "expected " + expected + " but was " + actual + ": " + value;
    return value instanceof ErrorReply error
        ? new ErrorReplyException(message, error)
        : new IllegalStateException(message);
  }
}
