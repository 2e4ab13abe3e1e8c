package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespProtocolException;
import io.respcodec.command.Command;
import io.respcodec.nio.damage.ByteOrderMark;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.nio.rdb.SnapshotWalker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads a manifest by the server's rules. It notes the first fault and goes on, so that the files
 * of the good lines can still be checked.
 */
final class ManifestParser {
  /** This is enough for a manifest of tens of thousands of files. */
  static final int MAX_BYTES = 4 << 20;

  static final int MAX_LINE = 1024;
  private static final Pattern LEADING_NUMBER = Pattern.compile("[+-]?[0-9]{1,18}");

  final List<AofManifest.Entry> entries = new ArrayList<>();
  @Nullable AofException fault;

  private final String name;
  private final byte[] bytes;
  private final ManifestRules rules = new ManifestRules();
  private boolean leadsOut;
  private int lineStart;
  private int lineNumber = 1;

  ManifestParser(String name, byte[] bytes) {
    this.name = name;
    this.bytes = bytes;
    String text = new String(bytes, ISO_8859_1);
    if (bytes.length > MAX_BYTES) {
      fault("the manifest is over " + MAX_BYTES + " bytes long");
    } else if (ByteOrderMark.isUtf16(text)
        || text.startsWith("f\0i\0")
        || text.startsWith("\0f\0i")) {
      fault("the manifest is in UTF-16, as some editors save text; a server needs ASCII");
      lines(text.replace("\0", ""), ByteOrderMark.isUtf16(text) ? 2 : 0);
    } else if (text.startsWith(ByteOrderMark.UTF_8)) {
      fault("the manifest starts with a byte-order mark, as some editors add; remove it");
      lines(text, ByteOrderMark.UTF_8.length());
    } else if (text.contains("\r") && !text.contains("\n")) {
      fault("the lines end in CR alone; a server needs LF");
      lines(text.replace('\r', '\n'), 0);
    } else {
      lines(text, 0);
    }
    if (entries.isEmpty()) {
      fault("the manifest names no file");
    }
  }

  /** Returns whether a file that starts with {@code head} is a manifest rather than a log. */
  static boolean recognizes(String fileName, byte[] head) {
    String text = new String(head, ISO_8859_1);
    if (text.startsWith("*") || SnapshotWalker.recognizes(head)) {
      return false;
    }
    boolean named = FileName.of(fileName).kind() == FileName.Kind.MANIFEST;
    int start = text.startsWith(ByteOrderMark.UTF_8) ? ByteOrderMark.UTF_8.length() : 0;
    String lines = text.substring(start).replace("\0", "").toLowerCase(Locale.ROOT);
    for (String line : lines.split("\n", -1)) {
      if (line.startsWith("*")) {
        return false;
      }
      if (!line.isBlank() && !line.startsWith("#")) {
        return named || (line.contains("file") && line.contains("seq") && line.contains("type"));
      }
    }
    return named;
  }

  AofManifest manifest() throws AofException {
    if (fault != null) {
      throw fault;
    }
    return new AofManifest(entries);
  }

  private void lines(String text, int from) {
    for (lineStart = from; lineStart < text.length(); lineNumber++) {
      int newline = text.indexOf('\n', lineStart);
      int end = newline < 0 ? text.length() : newline + 1;
      try {
        line(text.substring(lineStart, end));
      } catch (IllegalArgumentException e) {
        fault("line " + lineNumber + ": " + e.getMessage());
      } catch (RespProtocolException e) {
        fault("line " + lineNumber + ": " + e.detail());
      }
      lineStart = end;
    }
  }

  private void line(String line) {
    if (line.length() > MAX_LINE) {
      throw new IllegalArgumentException("the line is over " + MAX_LINE + " bytes long");
    }
    if (line.startsWith("#")) {
      return;
    }
    if (line.contains("\0")) {
      throw new IllegalArgumentException("the line holds a zero byte");
    }
    Command words =
        Command.parseLine(line.getBytes(ISO_8859_1))
            .orElseThrow(() -> new IllegalArgumentException("a server refuses a blank line"));
    if (words.size() % 2 != 0) {
      throw malformed(words);
    }
    var entry =
        new AofManifest.Entry(
            value(words, "file"), sequence(value(words, "seq")), type(value(words, "type")));
    leadsOut = ManifestRules.leadsOut(entry.name());
    rules.add(entry);
    entries.add(entry);
    if (!line.endsWith("\n")) {
      throw new IllegalArgumentException("a server needs a newline after the last line");
    }
  }

  private static String value(Command words, String key) {
    for (int i = words.size() - 2; i >= 0; i -= 2) {
      if (words.is(i, key)) {
        String text = words.string(i + 1);
        if (key.equals("file") && !Arrays.equals(text.getBytes(UTF_8), words.bytes(i + 1))) {
          throw new IllegalArgumentException(
              "the name is not UTF-8, so this library cannot open its file; rename that");
        }
        return text;
      }
    }
    throw malformed(words);
  }

  private static IllegalArgumentException malformed(Command words) {
    String expected = "expected the form: file NAME seq NUMBER type b|i|h";
    for (int i = 0; i < words.size(); i++) {
      int odd = words.string(i).codePoints().filter(c -> c < ' ' || c > '~').findFirst().orElse(-1);
      if (odd >= 0) {
        return new IllegalArgumentException(
            String.format("%s (the line holds U+%04X)", expected, odd));
      }
    }
    return new IllegalArgumentException(expected);
  }

  /** The server takes the digits that the word starts with. */
  private static long sequence(String word) {
    Matcher number = LEADING_NUMBER.matcher(word.strip());
    return number.lookingAt() ? Long.parseLong(number.group()) : 0;
  }

  private static AofManifest.Type type(String word) {
    for (AofManifest.Type type : AofManifest.Type.values()) {
      if (word.indexOf(type.letter()) == 0) {
        return type;
      }
    }
    throw new IllegalArgumentException("the type must be b, i or h but is " + word);
  }

  private void fault(String detail) {
    if (fault == null) {
      int from = Math.min(lineStart, bytes.length);
      byte[] excerpt =
          Arrays.copyOfRange(bytes, from, Math.min(bytes.length, from + Input.EXCERPT));
      fault =
          new AofException(AofException.Kind.BAD_MANIFEST, name, from, 0, detail, excerpt)
              .because(leadsOut ? FaultReason.OUTSIDE_DIRECTORY : FaultReason.OTHER);
    }
  }
}
