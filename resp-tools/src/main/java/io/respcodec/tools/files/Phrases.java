package io.respcodec.tools.files;

import io.respcodec.RespBulkString;

/** Numbers and names as messages show them. */
public final class Phrases {
  private Phrases() {}

  /** Returns, for example, {@code 1 key} or {@code 2 keys}. */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  /** Returns the start of a user's bytes in double quotes, with unprintable bytes escaped. */
  public static String quoted(byte[] bytes) {
    return RespBulkString.of(bytes).toString();
  }
}
