package io.respcodec.internal;

/**
 * The grammar of a double in a reply, as an automaton that takes a byte at a time:
 *
 * <pre>
 * [+-] ( digits [. digits] [(e|E) [+-] digits]  |  inf  |  infinity  |  nan [ "(" word ")" ] )
 * </pre>
 *
 * The words ignore case, because servers before 7.2 send whatever their C library prints.
 */
public final class DoubleSyntax {
  public static final int START = 0;
  public static final int REJECTED = -1;

  private static final int SIGN = 1;
  private static final int INTEGER = 2;
  private static final int POINT = 3;
  private static final int FRACTION = 4;
  private static final int E = 5;
  private static final int E_SIGN = 6;
  private static final int EXPONENT = 7;
  private static final int NAN_CLOSED = 8;

  // Inside a word, the state is its base plus the number of letters seen.
  private static final int INFINITY = 10;
  private static final int NAN = 20;
  private static final int NAN_OPEN = NAN + 4;

  private DoubleSyntax() {}

  public static int next(int state, byte b) {
    boolean digit = Ascii.isDigit(b);
    boolean sign = b == '+' || b == '-';
    int letter = Ascii.toLowerCase(b);
    return switch (state) {
      case START -> sign ? SIGN : next(SIGN, b);
      case SIGN -> digit ? INTEGER : letter == 'i' ? INFINITY + 1 : when(letter == 'n', NAN + 1);
      case INTEGER -> digit ? INTEGER : b == '.' ? POINT : when(letter == 'e', E);
      case POINT -> when(digit, FRACTION);
      case FRACTION -> digit ? FRACTION : when(letter == 'e', E);
      case E -> sign ? E_SIGN : when(digit, EXPONENT);
      case E_SIGN, EXPONENT -> when(digit, EXPONENT);
      case NAN_OPEN ->
          b == ')'
              ? NAN_CLOSED
              : when(digit || b == '_' || (letter >= 'a' && letter <= 'z'), NAN_OPEN);
      case NAN_CLOSED, INFINITY + 8, REJECTED -> REJECTED;
      default -> {
        char wanted =
            state > NAN ? "nan(".charAt(state - NAN) : "infinity".charAt(state - INFINITY);
        yield when(letter == wanted, state + 1);
      }
    };
  }

  public static boolean isComplete(int state) {
    return switch (state) {
      case INTEGER, FRACTION, EXPONENT, INFINITY + 3, INFINITY + 8, NAN + 3, NAN_CLOSED -> true;
      default -> false;
    };
  }

  public static boolean matches(byte[] text) {
    int state = START;
    for (byte b : text) {
      state = next(state, b);
    }
    return isComplete(state);
  }

  private static int when(boolean allowed, int state) {
    return allowed ? state : REJECTED;
  }
}
