package io.respcodec.internal;

/**
 * The state machine for every length, count and integer. It reads a decimal up to its CR a byte at
 * a time, so that it can stop anywhere and knows the first byte that is wrong.
 */
public final class DecimalScanner {
  /** The most bytes in a decimal, sign included: enough for any {@code long}. */
  public static final int MAX_TEXT = 20;

  /** Which decimals are allowed. */
  public enum Syntax {
    /** Digits. */
    UNSIGNED,
    /** Digits, or -1. */
    NULLABLE,
    /** Digits, with an optional {@code +} or {@code -}. */
    SIGNED,
    /** A request's length: digits with no leading zero. */
    STRICT_UNSIGNED,
    /** A request's count: the same, or negative but not {@code -0}. */
    STRICT_SIGNED
  }

  /** What a byte did. */
  public enum Step {
    MORE,
    /** It is the CR after a whole number. */
    DONE,
    UNEXPECTED,
    /** It takes the number above the maximum, or below any {@code long}. */
    TOO_LARGE,
    /** It is one more than {@link #MAX_TEXT}. */
    TOO_LONG
  }

  private Syntax syntax = Syntax.UNSIGNED;
  private long max;
  private int size;
  private boolean hasDigits;
  private boolean negative;

  /** The value is kept negated, because the negative range holds {@link Long#MIN_VALUE} too. */
  private long negated;

  public void begin(Syntax syntax, long max) {
    this.syntax = syntax;
    this.max = max;
    size = 0;
    hasDigits = false;
    negative = false;
    negated = 0;
  }

  /** Changes the maximum for the digits that are still to come. */
  public void max(long max) {
    this.max = max;
  }

  public Step accept(byte b) {
    if (b == '\r' && hasDigits) {
      return Step.DONE;
    }
    if (size == 0 && isSign(b)) {
      negative = b == '-';
      size++;
      return Step.MORE;
    }
    if (!Ascii.isDigit(b) || !allowsDigit(b)) {
      return Step.UNEXPECTED;
    }
    long floor = negative ? Long.MIN_VALUE : -max;
    int digit = b - '0';
    if (negated < floor / 10 || negated * 10 < floor + digit) {
      return Step.TOO_LARGE;
    }
    negated = negated * 10 - digit;
    hasDigits = true;
    return ++size > MAX_TEXT ? Step.TOO_LONG : Step.MORE;
  }

  public boolean isEmpty() {
    return size == 0;
  }

  public long value() {
    return negative ? negated : -negated;
  }

  /** Says what could have come in place of an unexpected byte. */
  public String expected() {
    if (negative && syntax == Syntax.NULLABLE) {
      return hasDigits ? "CRLF after -1" : "-1, the only negative length";
    }
    if (isStrict() && negated == 0 && size > 0) {
      return hasDigits ? "CRLF after 0" : "a digit from 1 to 9";
    }
    return hasDigits ? "a digit or CRLF" : "a digit";
  }

  private boolean isSign(byte b) {
    return switch (syntax) {
      case SIGNED -> b == '-' || b == '+';
      case NULLABLE, STRICT_SIGNED -> b == '-';
      case UNSIGNED, STRICT_UNSIGNED -> false;
    };
  }

  private boolean allowsDigit(byte b) {
    if (negative && syntax == Syntax.NULLABLE) {
      return b == '1' && !hasDigits;
    }
    return !isStrict() || (hasDigits ? negated != 0 : !(negative && b == '0'));
  }

  private boolean isStrict() {
    return syntax == Syntax.STRICT_UNSIGNED || syntax == Syntax.STRICT_SIGNED;
  }
}
