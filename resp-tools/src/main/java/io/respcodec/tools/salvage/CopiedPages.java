package io.respcodec.tools.salvage;

import static io.respcodec.tools.salvage.RepeatedPages.PAGE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.nio.damage.RecordFinder;
import io.respcodec.nio.disk.FileBytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Finds the pages of a log that are misplaced copies of other pages, and whose commands would
 * therefore be applied twice.
 *
 * <p>Equal pages alone prove nothing, because clients repeat their commands. A misplaced copy also
 * breaks the commands at its edges. Of two equal ranges, the one with more broken edges is left
 * out. If no edge is broken, both are kept and reported.
 */
final class CopiedPages {
  private static final int MAX_DOUBTS = 10;
  private static final int LONGEST_PERIOD = 1 << 20;

  /** A range of pages with the same content as the one that starts at the page {@code twin}. */
  private record Repeat(int first, int count, int twin) {}

  /** The offset at which each copy starts, and the one at which it ends. */
  private final NavigableMap<Long, Long> copies = new TreeMap<>();

  /** The pages whose first byte is in a gap, or directly after one. */
  private final BitSet brokenEdges = new BitSet();

  /** The pages in which a whole command starts. The others lie inside a value or a gap. */
  private final BitSet withCommands = new BitSet();

  /** How many pages have each content, by checksum. */
  private final Map<Long, Integer> occurrences = new HashMap<>();

  private final Map<Integer, Boolean> periodic = new HashMap<>();

  /** Looks at the log that starts at the offset {@code start}, and reports what it finds. */
  CopiedPages(FileBytes bytes, long start, String lineEnd, SalvageLog log) throws IOException {
    var pages = new RepeatedPages(bytes, start, bytes.size());
    List<Repeat> repeats = repeats(bytes, pages);
    if (!repeats.isEmpty()) {
      findGaps(bytes, start, new RecordFinder(bytes, lineEnd));
    }
    int doubts = 0;
    for (Repeat repeat : repeats) {
      int first = repeat.first();
      int count = repeat.count();
      int nextWithCommands = withCommands.nextSetBit(first);
      if (nextWithCommands < 0 || nextWithCommands >= first + count) {
        continue;
      }
      int later = brokenEdges(first, count);
      int earlier = brokenEdges(repeat.twin(), count);
      // A page that occurs many times is probably the clients' doing, so it needs more evidence.
      boolean onlyTwice = occurrences.getOrDefault(pages.sum(first), 0) == 2;
      if (Math.max(later, earlier) >= (onlyTwice ? 1 : 2)) {
        boolean laterIsCopy = later >= earlier;
        int copy = laterIsCopy ? first : repeat.twin();
        long from = (long) copy * PAGE;
        if (copies.put(from, from + (long) count * PAGE) == null) {
          log.lost(
              describe(copy, count, laterIsCopy ? repeat.twin() : first)
                  + "; left them out as a misplaced copy, so that no command is applied twice");
        }
      } else if (onlyTwice && doubts++ < MAX_DOUBTS) {
        log.uncertain(
            describe(first, count, repeat.twin())
                + ". Both are kept; unless clients sent the same commands again, those are applied"
                + " twice");
      }
    }
    if (doubts > MAX_DOUBTS) {
      log.uncertain((doubts - MAX_DOUBTS) + " more ranges of the log are repeated, and are kept");
    }
  }

  /** Returns the end of a copy that overlaps the range, or -1 if none does. */
  long endOfCopyIn(long from, long to) {
    Map.Entry<Long, Long> copy = copies.isEmpty() ? null : copies.lowerEntry(to);
    return copy != null && copy.getValue() > from ? copy.getValue() : -1;
  }

  private List<Repeat> repeats(FileBytes bytes, RepeatedPages pages) throws IOException {
    List<Repeat> repeats = new ArrayList<>();
    Map<Long, Integer> firstWithSum = new HashMap<>();
    for (int page = pages.next(0); page >= 0; page = pages.next(page + 1)) {
      occurrences.merge(pages.sum(page), 1, Integer::sum);
      Integer twin = firstWithSum.putIfAbsent(pages.sum(page), page);
      if (twin == null) {
        continue;
      }
      Repeat last = repeats.isEmpty() ? null : repeats.get(repeats.size() - 1);
      if (last != null
          && last.first() + last.count() == page
          && last.twin() + last.count() == twin) {
        repeats.set(repeats.size() - 1, new Repeat(last.first(), last.count() + 1, last.twin()));
      } else {
        repeats.add(new Repeat(page, 1, twin));
      }
    }
    List<Repeat> suspicious = new ArrayList<>();
    for (Repeat repeat : repeats) {
      if (!isPeriodic(bytes, repeat.twin())) {
        suspicious.add(repeat);
      }
    }
    return suspicious;
  }

  /**
   * Returns whether a page's content soon recurs at an offset that is not the start of a page.
   * Clients that repeat their commands cause that, and a disk does not.
   */
  private boolean isPeriodic(FileBytes bytes, int page) throws IOException {
    Boolean known = periodic.get(page);
    if (known == null) {
      long start = (long) page * PAGE;
      int length = (int) Math.min(LONGEST_PERIOD, bytes.size() - start);
      String text = new String(bytes.read(start, length), ISO_8859_1);
      String half = text.substring(0, PAGE / 2);
      int at = 0;
      while (at >= 0 && at % PAGE == 0) {
        at = text.indexOf(half, at + 1);
      }
      known = at > 0;
      periodic.put(page, known);
    }
    return known;
  }

  private void findGaps(FileBytes bytes, long start, RecordFinder finder) throws IOException {
    for (long at = start, end; at < bytes.size(); at = end) {
      end = finder.end(at);
      if (end >= 0) {
        withCommands.set((int) (at / PAGE));
      } else {
        RecordFinder.Run run = finder.nextRun(finder.afterFailure(at));
        end = run == null ? bytes.size() : run.start();
        brokenEdges.set((int) ((at + PAGE - 1) / PAGE), (int) (end / PAGE) + 1);
      }
    }
  }

  private int brokenEdges(int first, int count) {
    return (brokenEdges.get(first) ? 1 : 0) + (brokenEdges.get(first + count) ? 1 : 0);
  }

  private static String describe(int page, int count, int twin) {
    return "the "
        + (long) count * PAGE
        + " bytes from offset "
        + (long) page * PAGE
        + " repeat the page"
        + (count == 1 ? "" : "s")
        + " at offset "
        + (long) twin * PAGE;
  }
}
