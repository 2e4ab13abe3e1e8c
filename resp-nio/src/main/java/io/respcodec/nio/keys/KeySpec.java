package io.respcodec.nio.keys;

import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import org.jspecify.annotations.Nullable;

/**
 * One run of keys in a command, as the server's {@code COMMAND} reply describes it. Its text is
 * {@code START/range/LAST/STEP/LIMIT} or {@code START/count/INDEX/FIRST/STEP}, where {@code START}
 * is an index or {@code KEYWORD@INDEX}.
 */
final class KeySpec {
  private final @Nullable String keyword;
  private final int from;
  private final boolean counted;

  /**
   * The position of a range's last key, or of the count, relative to the start. A negative position
   * counts from the end of the command.
   */
  private final int position;

  private final int firstKey;
  private final int step;

  /** If above 1, only that fraction of the remaining arguments are keys. */
  private final int limit;

  KeySpec(String text) {
    String[] fields = text.split("/", -1);
    int at = fields[0].indexOf('@');
    keyword = at < 0 ? null : fields[0].substring(0, at);
    from = Integer.parseInt(fields[0].substring(at + 1));
    counted = fields[1].equals("count");
    position = Integer.parseInt(fields[2]);
    firstKey = counted ? Integer.parseInt(fields[3]) : 0;
    step = Integer.parseInt(fields[counted ? 4 : 3]);
    limit = counted ? 0 : Integer.parseInt(fields[4]);
  }

  /** Returns the indexes of this run's keys, as far as the command has them. */
  int[] find(Command command) {
    int size = command.size();
    int start = keyword == null ? from : afterKeyword(command, keyword);
    long last;
    if (counted) {
      last = start + firstKey + (count(command, start + position) - 1L) * step;
    } else if (position >= 0) {
      last = (long) start + position;
    } else {
      last = (long) position + (limit > 1 ? start + (size - start) / limit : size);
    }
    int first = start + firstKey;
    long span = Math.min(last, size - 1) - first;
    int[] indexes = new int[span < 0 ? 0 : (int) (span / step) + 1];
    for (int i = 0; i < indexes.length; i++) {
      indexes[i] = first + i * step;
    }
    return indexes;
  }

  private int afterKeyword(Command command, String word) {
    int direction = from < 0 ? -1 : 1;
    for (int i = from < 0 ? command.size() + from : from;
        i > 0 && i < command.size();
        i += direction) {
      if (command.is(i, word)) {
        return i + 1;
      }
    }
    return command.size();
  }

  private static long count(Command command, int index) {
    try {
      return index < command.size()
          ? Math.max(0, Math.min(command.asLong(index), command.size()))
          : 0;
    } catch (CommandException e) {
      return 0;
    }
  }
}
