package io.respcodec.nio.damage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.command.Command;
import io.respcodec.command.CommandInfo;
import io.respcodec.nio.disk.FileBytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds whole records among damaged bytes. Unlike a parser it jumps over payloads, so trying an
 * offset costs little whatever lengths are declared there, and the search is linear in the file.
 */
public final class RecordFinder {
  public static final String CRLF = "\r\n";

  private static final int SEVERAL = 3;
  private static final int MAX_ANNOTATION = 1023;
  private static final int MAX_DIGITS = 10;
  private static final int MAX_TIMESTAMP_DIGITS = 15;
  private static final int MAX_WORD = 64;
  private static final Pattern HEADER_WITH_SPACES = Pattern.compile("\\*[0-9]+([ \t]+\r?\n)\\$");
  private static final Pattern MODULE_COMMAND = Pattern.compile("[\\w-]+\\.[\\w.-]+");

  /**
   * Whole records, one after another.
   *
   * @param commands how many are commands that a server or a module may have
   * @param isValue whether a header shows them to be the content of an argument
   */
  public record Run(long start, long end, long commands, boolean isValue, boolean endsFile) {
    /** Returns whether the run has enough commands to be real, and not a chance match. */
    public boolean isTrusted() {
      return !isValue && commands >= (endsFile ? SEVERAL - 1 : SEVERAL);
    }
  }

  /** Receives the offset and the length of one of a command's arguments. */
  public interface ArgumentSink {
    void accept(long start, long length) throws IOException;
  }

  private final FileBytes bytes;
  private final String lineEnd;

  /** The next byte to read; after a failure, how far the attempt came. */
  private long at;

  /**
   * How many more arguments failed attempts may read, before the search starts to skip the bytes
   * that they read.
   */
  private long patience;

  /** The furthest end of a whole bulk string whose header the search has passed. */
  private long valueEnd = -1;

  // The last record: its number of arguments, 0 for an annotation, and its first two.
  private long count;
  private final long[] starts = new long[2];
  private final long[] lengths = new long[2];

  public RecordFinder(FileBytes bytes, String lineEnd) {
    this.bytes = bytes;
    this.lineEnd = lineEnd;
    patience = bytes.size() + 4096;
  }

  /** Returns the line ending that the record at {@code start} has, which an editor may have set. */
  public static String lineEndAt(FileBytes bytes, long start) throws IOException {
    return Objects.requireNonNullElse(firstLineEnd(bytes, start), CRLF);
  }

  /**
   * Returns whether a whole command, with any line ending, is the first thing after annotations.
   */
  public static boolean startsWithCommand(FileBytes bytes, long start) throws IOException {
    return firstLineEnd(bytes, start) != null;
  }

  private static @Nullable String firstLineEnd(FileBytes bytes, long start) throws IOException {
    List<String> candidates = new ArrayList<>(List.of(CRLF, "\n", "\r\r\n", "\r"));
    byte[] head = bytes.read(start, (int) Math.max(0, Math.min(256, bytes.size() - start)));
    Matcher spaces = HEADER_WITH_SPACES.matcher(new String(head, ISO_8859_1));
    if (spaces.find()) {
      candidates.add(spaces.group(1));
    }
    for (String candidate : candidates) {
      var finder = new RecordFinder(bytes, candidate);
      long end = finder.end(start);
      while (end >= 0 && finder.count == 0) {
        end = finder.end(end);
      }
      if (end >= 0) {
        return candidate;
      }
    }
    return null;
  }

  /** Returns where the record at {@code start} ends, or -1 if there is no whole one. */
  public long end(long start) throws IOException {
    return end(start, null);
  }

  /** Also gives {@code sink} each argument of the record. */
  public long end(long start, @Nullable ArgumentSink sink) throws IOException {
    at = start;
    count = 0;
    if (bytes.get(start) == '#') {
      return annotation(start) ? at : -1;
    }
    count = header('*');
    for (long i = 0; i < count; i++) {
      long length = header('$');
      long payload = at;
      at = Math.min(at + Math.max(length, 0), bytes.size());
      if (length < 0 || !skip(lineEnd)) {
        patience -= i;
        return -1;
      }
      if (i < starts.length) {
        starts[(int) i] = payload;
        lengths[(int) i] = length;
      }
      if (sink != null) {
        sink.accept(payload, length);
      }
    }
    return count > 0 ? at : -1;
  }

  /** Returns how far the last failed attempt came. */
  public long reach() {
    return at;
  }

  /** Returns where to search on, after the attempt at {@code start} has just failed. */
  public long afterFailure(long start) {
    return patience > 0 ? start + 1 : Math.max(start + 1, at);
  }

  /** Returns the last record's number of arguments, or 0 for an annotation. */
  public long count() {
    return count;
  }

  /** Returns the start of the last command's argument 0 or 1. */
  public byte[] word(int index) throws IOException {
    return bytes.read(starts[index], (int) Math.min(lengths[index], MAX_WORD));
  }

  /** Returns the database that the last command selects, or -1 if it is no valid SELECT. */
  public int selected() throws IOException {
    if (count != 2 || !Command.of(word(0)).is(0, "SELECT")) {
      return -1;
    }
    String number = new String(word(1), ISO_8859_1);
    return number.matches("0|[1-9][0-9]{0,8}") ? Integer.parseInt(number) : -1;
  }

  /** Returns the first run with a command in it that starts at {@code from} or later. */
  public @Nullable Run nextRun(long from) throws IOException {
    long start = from;
    while (start < bytes.size()) {
      int first = bytes.get(start);
      if (first == '$') {
        at = start;
        long length = header('$');
        if (length >= 0 && bytes.matches(at + length, lineEnd)) {
          valueEnd = Math.max(valueEnd, at + length);
        }
      }
      if (first != '*' && (first != '#' || !bytes.matches(start, "#TS:"))) {
        start++;
        continue;
      }
      long end = start;
      long commands = 0;
      for (long next; (next = end(end)) >= 0; end = next) {
        commands += count > 0 && isPlausible(word(0)) ? 1 : 0;
      }
      if (commands > 0) {
        return new Run(start, end, commands, isValue(start, end), end == bytes.size());
      }
      start = end == start ? afterFailure(start) : end;
    }
    return null;
  }

  private static boolean isPlausible(byte[] name) {
    return CommandInfo.find(Command.of(name)) != null
        || MODULE_COMMAND.matcher(new String(name, ISO_8859_1)).matches();
  }

  /** Returns whether a bulk string that covers the range starts with it or ends with it. */
  private boolean isValue(long start, long end) throws IOException {
    long header = start - lineEnd.length() - 1;
    while (isDigit(bytes.get(header)) && start - header < 2 * MAX_DIGITS) {
      header--;
    }
    at = header;
    return end == valueEnd || (header('$') >= end - start && at == start);
  }

  private boolean annotation(long start) throws IOException {
    if (skip("#TS:")) {
      while (isDigit(bytes.get(at)) && at - start < "#TS:".length() + MAX_TIMESTAMP_DIGITS) {
        at++;
      }
      return isDigit(bytes.get(at - 1)) && (skip(lineEnd) || skip("\n"));
    }
    while (at - start < MAX_ANNOTATION - 2 && bytes.get(at) > 0) {
      if (skip(lineEnd) || skip("\n")) {
        return true;
      }
      at++;
    }
    return false;
  }

  /** Reads a type byte, a strict decimal and a line ending, or returns -1. */
  private long header(char type) throws IOException {
    if (bytes.get(at) != type) {
      return -1;
    }
    long first = ++at;
    long number = 0;
    for (; isDigit(bytes.get(at)) && at - first < MAX_DIGITS; at++) {
      number = 10 * number + bytes.get(at) - '0';
    }
    boolean strict = at == first + 1 || (at > first && bytes.get(first) != '0');
    return strict && skip(lineEnd) ? number : -1;
  }

  private boolean skip(String text) throws IOException {
    boolean found = bytes.matches(at, text);
    at += found ? text.length() : 0;
    return found;
  }

  private static boolean isDigit(int b) {
    return b >= '0' && b <= '9';
  }
}
