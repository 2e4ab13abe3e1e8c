package io.respcodec.encode;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespBulkString;
import java.lang.reflect.Array;
import java.util.Collection;

/** Writes the arguments of {@link RespWriter#command(Object...)}, which may be of many classes. */
final class MixedArguments {
  private MixedArguments() {}

  /** Returns how many bulk strings {@link #write} makes of {@code argument}. */
  static long count(Object argument) {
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
  static long write(Object argument, long first, Output out) {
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

  private static void writeOne(Object argument, long index, Output out) {
    if (argument instanceof CharSequence text) {
      out.bulk(text);
    } else if (argument instanceof byte[] bytes) {
      out.bulk(bytes);
    } else if (argument instanceof RespBulkString string) {
      out.bulk(string);
    } else if (argument instanceof Long || argument instanceof Integer) {
      out.bulk(((Number) argument).longValue());
    } else if (argument instanceof Double number) {
      out.real(number, false);
    } else if (argument instanceof Float number) {
      // Widening 0.1f would send 0.10000000149011612.
      out.real(Double.parseDouble(number.toString()), false);
    } else {
      throw new IllegalArgumentException(
          "expected text, a byte[], a RespBulkString, an int, a long, a float or a double as argument "
              + index
              + " but found a "
              + requireNonNull(argument, "an argument is null").getClass().getTypeName());
    }
  }
}
