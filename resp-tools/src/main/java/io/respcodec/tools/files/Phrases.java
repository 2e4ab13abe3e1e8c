package io.respcodec.tools.files;

import io.respcodec.RespBulkString;
import java.time.Duration;

/** Numbers and names as messages show them. */
public final class Phrases {
  private Phrases() {}

  /** Returns, for example, {@code 1 key} or {@code 2 keys}. */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  public static String range(long from, long to) {
    return "from offset " + from + " to " + to;
  }

  /** Returns, for example, {@code 90 seconds ago} or {@code 3 days ago}. */
  static String age(long millis) {
    Duration age = Duration.ofMillis(Math.max(millis, 0));
    if (age.toHours() >= 2) {
      return age.toDays() >= 2 ? age.toDays() + " days ago" : age.toHours() + " hours ago";
    }
    return (age.toMinutes() >= 2 ? age.toMinutes() + " minutes" : count(age.toSeconds(), "second"))
        + " ago";
  }

  /** Returns the start of a user's bytes in double quotes, with unprintable bytes escaped. */
  public static String quoted(byte[] bytes) {
    return RespBulkString.of(bytes).toString();
  }
}
