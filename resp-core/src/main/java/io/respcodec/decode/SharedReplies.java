package io.respcodec.decode;

import io.respcodec.RespNull;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import java.util.Arrays;

/**
 * The fast path for the five-byte replies that have a shared instance: {@code +OK}, {@code $-1} and
 * {@code *-1}. The type byte picks the only one that a word can be, so no branch tells them apart.
 */
final class SharedReplies {
  static final int SIZE = 5;

  private static final long[] WORDS = new long[16];
  private static final RespValue[] VALUES = new RespValue[16];

  static {
    Arrays.fill(WORDS, -1);
    add(0x0A0D_4B4F_2BL, RespSimpleString.OK);
    add(0x0A0D_312D_24L, RespNull.BULK_STRING);
    add(0x0A0D_312D_2AL, RespNull.ARRAY);
  }

  private SharedReplies() {}

  private static void add(long word, RespValue value) {
    WORDS[slot(word)] = word;
    VALUES[slot(word)] = value;
  }

  /** Returns whether {@code word} starts with one of them. */
  static boolean matches(long word) {
    return (word & 0xFF_FFFF_FFFFL) == WORDS[slot(word)];
  }

  /** Returns the value of a word that {@link #matches}. */
  static RespValue value(long word) {
    return VALUES[slot(word)];
  }

  private static int slot(long word) {
    return (int) word & 15;
  }
}
