package io.respcodec.cli.aof;

/** Numbers and names as messages show them. */
final class Words {
  private Words() {}

  /** Returns, say, {@code 1 key} or {@code 2 keys}. */
  static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  /** Returns {@code word} as a POSIX shell needs it. */
  static String shell(String word) {
    return word.matches("[\\w./:@%+=,-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }
}
