package io.respcodec.command;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * A glob-style pattern, as used by {@code KEYS}, {@code SCAN} and {@code PSUBSCRIBE}. It is
 * immutable and thread-safe.
 *
 * <p>{@code *} matches any bytes, and {@code ?} any one byte. {@code [abc]} and {@code [a-c]} match
 * one byte of a set, and {@code [^abc]} one byte outside it. A backslash escapes the next byte.
 * Case matters. As on the server, every pattern is valid, even one with an unclosed bracket.
 *
 * <p>A pattern from a client cannot make a match take exponential or quadratic time. Matching
 * neither recurses nor allocates. A match gives up after about 256 steps for each byte of the
 * pattern and the key. A match never gives up if the pattern or the key has at most 256 bytes.
 */
public final class Glob {
  private static final long STEPS_PER_BYTE = 256;

  private final byte[] pattern;

  private Glob(byte[] pattern) {
    this.pattern = pattern;
  }

  /** Returns the pattern of these bytes, which are copied. */
  public static Glob of(byte[] pattern) {
    return new Glob(pattern.clone());
  }

  /** Returns the pattern of this text in UTF-8. */
  public static Glob of(String pattern) {
    return new Glob(pattern.getBytes(UTF_8));
  }

  /**
   * Returns whether the whole of {@code key} matches.
   *
   * @throws CommandException if the match would take too long. This happens only if a long pattern
   *     almost matches at many places in a long key.
   */
  public boolean matches(byte[] key) {
    long stepsLeft = STEPS_PER_BYTE * ((long) pattern.length + key.length);
    int at = 0;
    // After a mismatch, only the latest star takes one more byte. An earlier star never needs to,
    // because the latest one can take whatever the earlier one would have.
    int afterStar = -1;
    int starEnd = 0;
    for (int i = 0; i < key.length; ) {
      if (get(at) == '*') {
        afterStar = ++at;
        starEnd = i;
        if (at == pattern.length) {
          return true;
        }
        continue;
      }
      at = at < pattern.length ? matchOne(at, key[i] & 0xFF) : ~at;
      if (at >= 0) {
        i++;
      } else if (afterStar < 0) {
        return false;
      } else {
        stepsLeft -= ~at - afterStar;
        if (stepsLeft < 0) {
          throw new CommandException("ERR the pattern takes too long to match");
        }
        at = afterStar;
        i = ++starEnd;
      }
    }
    while (get(at) == '*') {
      at++;
    }
    return at == pattern.length;
  }

  /**
   * Returns whether every key that starts with {@code prefix} is sure to match. The result is true
   * when the prefix matches and the pattern ends in a star.
   *
   * @throws CommandException as {@link #matches} does
   */
  public boolean matchesAllFrom(byte[] prefix) {
    boolean endsInStar = false;
    for (int at = 0; at < pattern.length; ) {
      endsInStar = pattern[at] == '*';
      int next = matchOne(at, 0);
      at = next < 0 ? ~next : next;
    }
    return endsInStar && matches(prefix);
  }

  /** Returns the index after the item at {@code at}, complemented unless it matches {@code b}. */
  private int matchOne(int at, int b) {
    if (pattern[at] == '[') {
      return matchSet(at + 1, b);
    }
    boolean escaped = pattern[at] == '\\' && at + 1 < pattern.length;
    int literal = escaped ? at + 1 : at;
    return pattern[at] == '?' || get(literal) == b ? literal + 1 : ~(literal + 1);
  }

  private int matchSet(int from, int b) {
    boolean negated = get(from) == '^';
    boolean found = false;
    int at = negated ? from + 1 : from;
    for (; at < pattern.length && pattern[at] != ']'; at++) {
      if (pattern[at] == '\\' && at + 1 < pattern.length) {
        found |= get(++at) == b;
      } else if (get(at + 1) == '-' && at + 2 < pattern.length) {
        found |= b >= Math.min(get(at), get(at + 2)) && b <= Math.max(get(at), get(at + 2));
        at += 2;
      } else {
        found |= get(at) == b;
      }
    }
    int end = Math.min(at + 1, pattern.length);
    return found != negated ? end : ~end;
  }

  private int get(int at) {
    return at < pattern.length ? pattern[at] & 0xFF : -1;
  }
}
