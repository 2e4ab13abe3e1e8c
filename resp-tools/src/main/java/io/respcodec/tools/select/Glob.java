package io.respcodec.tools.select;

import static java.nio.charset.StandardCharsets.UTF_8;

/** A pattern as {@code KEYS} takes it, over bytes. Matching never backtracks past the last star. */
final class Glob {
  private final byte[] pattern;

  Glob(String pattern) {
    this.pattern = pattern.getBytes(UTF_8);
  }

  boolean matches(byte[] key) {
    int at = 0;
    int afterStar = -1;
    int starEnd = 0;
    for (int i = 0; i < key.length; ) {
      if (at < pattern.length && pattern[at] == '*') {
        afterStar = ++at;
        starEnd = i;
        continue;
      }
      at = at < pattern.length ? matchOne(at, key[i] & 0xFF) : -1;
      if (at >= 0) {
        i++;
      } else if (afterStar < 0) {
        return false;
      } else {
        at = afterStar;
        i = ++starEnd;
      }
    }
    while (at < pattern.length && pattern[at] == '*') {
      at++;
    }
    return at == pattern.length;
  }

  /** Returns whether every key that starts with {@code start} is sure to match. */
  boolean matchesAllFrom(byte[] start) {
    int last = pattern.length - 1;
    boolean endsInStar =
        last >= 0 && pattern[last] == '*' && (last == 0 || pattern[last - 1] != '\\');
    return endsInStar && matches(start);
  }

  /** Returns the index after the item at {@code at} if it matches {@code b}, or else -1. */
  private int matchOne(int at, int b) {
    if (pattern[at] == '[') {
      return matchSet(at + 1, b);
    }
    boolean escaped = pattern[at] == '\\' && at + 1 < pattern.length;
    int literal = escaped ? at + 1 : at;
    return pattern[at] == '?' || get(literal) == b ? literal + 1 : -1;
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
    return found != negated ? Math.min(at + 1, pattern.length) : -1;
  }

  private int get(int at) {
    return at < pattern.length ? pattern[at] & 0xFF : -1;
  }
}
