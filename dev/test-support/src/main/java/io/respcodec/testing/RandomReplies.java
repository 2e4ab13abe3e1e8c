package io.respcodec.testing;

import java.util.List;
import java.util.Random;

/** Makes short streams of replies of every type, in which a slash stands for CRLF. */
public final class RandomReplies {
  private static final List<String> SCALARS =
      List.of(
          "+OK/",
          "+QUEUED/",
          "+/",
          "+12/",
          "+a long status/",
          ":1/",
          "#f/",
          "-ERR no/",
          "!6/ERR no/",
          ":0/",
          ":-7/",
          ":+5/",
          ":9876543/",
          ":12345678/",
          ":-9223372036854775808/",
          "$0//",
          "$2/42/",
          "$3/1.5/",
          "$3/inf/",
          "$4/1e10/",
          "$4/1/2/",
          "$03/abc/",
          "$4/\303\251\377a/",
          "$-1/",
          "*-1/",
          "_/",
          "#t/",
          ",1.25/",
          ",-inf/",
          ",17/",
          ",0.30000000000000004/",
          "(123456789012345678901/",
          "=7/txt:abc/",
          "$?/;2/12/;1/3/;0/",
          "$120/" + "x".repeat(120) + "/");

  private RandomReplies() {}

  /** Returns three replies. One time in five, a byte of them is damaged. */
  public static byte[] of(Random random) {
    String text = value(random, 0) + value(random, 0) + value(random, 0);
    byte[] bytes = Bytes.latin1(text.replace("/", "\r\n"));
    if (random.nextInt(5) == 0) {
      bytes[random.nextInt(bytes.length)] = (byte) "\r\n$*-1x".charAt(random.nextInt(7));
    }
    return bytes;
  }

  private static String value(Random random, int depth) {
    int count = random.nextInt(4);
    return switch (depth > 2 ? -1 : random.nextInt(depth == 0 ? 9 : 20)) {
      case 0, 1, 2 ->
          "*~>".charAt(random.nextInt(3)) + (count + "/") + values(random, count, depth);
      case 3 -> "%" + count + "/" + values(random, 2 * count, depth);
      case 4 -> "*?/" + values(random, count, depth) + "./";
      case 5 -> "|" + count / 2 + "/" + values(random, count / 2 * 2 + 1, depth);
      default -> SCALARS.get(random.nextInt(SCALARS.size()));
    };
  }

  private static String values(Random random, int count, int depth) {
    var values = new StringBuilder();
    for (int i = 0; i < count; i++) {
      values.append(value(random, depth + 1));
    }
    return values.toString();
  }
}
