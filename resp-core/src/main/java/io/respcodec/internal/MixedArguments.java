package io.respcodec.internal;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespBulkString;
import java.lang.reflect.Array;
import java.util.Collection;

/**
 * The rules for a command's arguments of many classes, in {@code RespWriter} and {@code Command}.
 */
public final class MixedArguments {
  /** Takes each argument. */
  public interface Sink {
    void bulk(CharSequence text);

    void bulk(byte[] bytes);

    void bulk(RespBulkString string);

    void bulk(long number);

    void bulk(double number);
  }

  private MixedArguments() {}

  /** Returns how many bulk strings {@link #write} makes of {@code argument}. */
  public static long count(Object argument) {
    long count = 0;
    if (argument instanceof Collection<?> collection) {
      for (Object element : collection) {
        count += count(element);
      }
    } else if (argument instanceof Object[] array) {
      for (Object element : array) {
        count += count(element);
      }
    } else {
      count = isArrayOfNumbers(argument) ? Array.getLength(argument) : 1;
    }
    return count;
  }

  /** Writes {@code argument} from number {@code first} on, and returns the number after it. */
  public static long write(Object argument, long first, Sink out) {
    long next = first;
    if (argument instanceof Collection<?> collection) {
      for (Object element : collection) {
        next = write(element, next, out);
      }
    } else if (argument instanceof Object[] array) {
      for (Object element : array) {
        next = write(element, next, out);
      }
    } else if (isArrayOfNumbers(argument)) {
      for (int i = 0; i < Array.getLength(argument); i++) {
        writeOne(Array.get(argument, i), next++, out);
      }
    } else {
      writeOne(argument, next++, out);
    }
    return next;
  }

  private static boolean isArrayOfNumbers(Object argument) {
    return argument instanceof int[]
        || argument instanceof long[]
        || argument instanceof float[]
        || argument instanceof double[];
  }

  private static void writeOne(Object argument, long index, Sink out) {
    if (argument instanceof CharSequence text) {
      out.bulk(text);
    } else if (argument instanceof byte[] bytes) {
      out.bulk(bytes);
    } else if (argument instanceof RespBulkString string) {
      out.bulk(string);
    } else if (argument instanceof Long || argument instanceof Integer) {
      out.bulk(((Number) argument).longValue());
    } else if (argument instanceof Double number) {
      out.bulk(number.doubleValue());
    } else if (argument instanceof Float number) {
      // Widening 0.1f would send 0.10000000149011612.
      out.bulk(Double.parseDouble(number.toString()));
    } else {
      throw new IllegalArgumentException(
          "expected text, a byte[], a RespBulkString, an int, a long, a float or a double as argument "
              + index
              + " but found a "
              + requireNonNull(argument, "an argument is null").getClass().getTypeName());
    }
  }
}
