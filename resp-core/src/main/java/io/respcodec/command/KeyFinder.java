package io.respcodec.command;

import java.util.Arrays;

/**
 * Finds the keys of one kind of command, from the end of its line in the table.
 *
 * <p>That text is a list of runs, as the server's {@code COMMAND} reply describes them: {@code
 * START/range/LAST/STEP/LIMIT} or {@code START/count/INDEX/FIRST/STEP}. A first word {@code route}
 * says that the runs are not keys, although a cluster routes by them. The single word {@code
 * keywords} leaves the search to {@link KeywordKeys}.
 */
final class KeyFinder {
  static final int[] NONE = {};

  private final String name;
  private final boolean byKeywords;
  private final boolean onlyRoutes;
  private final Run[] runs;

  KeyFinder(String name, String text) {
    this.name = name;
    String[] words = text.isEmpty() ? new String[0] : text.split(" ", -1);
    byKeywords = text.equals("keywords");
    onlyRoutes = text.startsWith("route ");
    int first = byKeywords || onlyRoutes ? 1 : 0;
    runs = new Run[words.length - first];
    for (int i = 0; i < runs.length; i++) {
      runs[i] = new Run(words[first + i]);
    }
  }

  int[] keys(Command command) {
    return onlyRoutes ? NONE : routingArguments(command);
  }

  int[] routingArguments(Command command) {
    if (byKeywords) {
      return KeywordKeys.find(name, command);
    }
    int[] indexes = NONE;
    for (Run run : runs) {
      indexes = join(indexes, run.find(command));
    }
    return indexes;
  }

  private static int[] join(int[] first, int[] second) {
    if (first.length == 0) {
      return second;
    }
    int[] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }

  /** Returns {@code first} and each step from there, as far as {@code last}. */
  static int[] range(int first, long last, int step) {
    int[] indexes = new int[last < first ? 0 : (int) (last - first) / step + 1];
    for (int i = 0; i < indexes.length; i++) {
      indexes[i] = first + i * step;
    }
    return indexes;
  }

  /** Keys at equal distances from one another. */
  private static final class Run {
    private final int start;
    private final boolean counted;

    /**
     * The position of a range's last key, or of the count, relative to the start. A negative
     * position counts from the end of the command.
     */
    private final int position;

    private final int firstKey;
    private final int step;

    /** If above 1, only that fraction of the remaining arguments are keys. */
    private final int limit;

    Run(String text) {
      String[] fields = text.split("/", -1);
      start = Integer.parseInt(fields[0]);
      counted = fields[1].equals("count");
      position = Integer.parseInt(fields[2]);
      firstKey = counted ? Integer.parseInt(fields[3]) : 0;
      step = Integer.parseInt(fields[counted ? 4 : 3]);
      limit = counted ? 0 : Integer.parseInt(fields[4]);
    }

    int[] find(Command command) {
      int size = command.size();
      long last;
      if (counted) {
        last = start + firstKey + (count(command, start + position) - 1L) * step;
      } else if (position >= 0) {
        last = (long) start + position;
      } else {
        last = (long) position + (limit > 1 ? start + (size - start) / limit : size);
      }
      return range(start + firstKey, Math.min(last, size - 1), step);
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
}
