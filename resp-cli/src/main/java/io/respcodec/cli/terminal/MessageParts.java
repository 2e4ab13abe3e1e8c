package io.respcodec.cli.terminal;

/** Numbers and names as messages show them. */
public final class MessageParts {
  private MessageParts() {}

  /** Returns, say, {@code 1 key} or {@code 2 keys}. */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  /** Returns {@code word} as a POSIX shell needs it. */
  public static String shell(String word) {
    return word.matches("[\\w./:@%+=,-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }
}
