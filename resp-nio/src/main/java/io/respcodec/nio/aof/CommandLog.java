package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.RespProtocolException;
import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import io.respcodec.command.CommandInfo;
import io.respcodec.command.CommandParser;
import io.respcodec.nio.aof.AofException.Kind;
import io.respcodec.nio.damage.Fault;
import io.respcodec.nio.rdb.FaultReason;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the commands and annotations of one file, and follows its database and transaction. */
final class CommandLog {
  /** A server reads an annotation in one piece only up to this length, with its LF. */
  private static final int MAX_ANNOTATION = 1023;

  private static final Pattern TIMESTAMP = Pattern.compile("TS:([0-9]{1,15})");

  private static final Pattern TORN_TIMESTAMP = Pattern.compile("TS:[0-9]*\r?");

  private final Input input;
  private final ByteBuffer buffer;
  private final CommandParser parser;

  /** The one entry that is reused for every command. It also holds the database and the time. */
  private final AofCommand view;

  /** The offset of the open transaction's MULTI. */
  private long transaction = AofEntry.NONE;

  /** The first bytes of that MULTI, saved before they leave the buffer. */
  private byte[] transactionStart = {};

  private int databaseBeforeMulti;

  /** The offset of the first command, which comes after any annotations at the start. */
  private long firstCommand;

  private final boolean afterSnapshot;

  CommandLog(Input input, CommandParser parser, long timestamp) {
    this.input = input;
    this.buffer = input.buffer;
    this.parser = parser;
    view = new AofCommand(input.file);
    view.timestamp = timestamp;
    firstCommand = input.offset();
    afterSnapshot = firstCommand > 0;
  }

  long timestamp() {
    return view.timestamp;
  }

  /** Returns the next entry, or null at a clean end. */
  @Nullable AofEntry next() throws IOException {
    int at = buffer.position();
    if (buffer.limit() - at < 2 || !startsCommand(at)) {
      return nextSlowly();
    }
    return command(at);
  }

  /**
   * Matches {@code *} and a digit from 1 to 9. The parser would also take an inline request, and
   * pass over a count below 1; a server that loads a file refuses both.
   */
  private boolean startsCommand(int at) {
    return buffer.get(at) == '*' && (char) (buffer.get(at + 1) - '1') < 9;
  }

  private @Nullable AofEntry nextSlowly() throws IOException {
    request(2);
    int at = buffer.position();
    view.offset = input.offset();
    if (!buffer.hasRemaining()) {
      return end();
    }
    if (buffer.get(at) == '#') {
      return annotation();
    }
    if (buffer.get(at) != '*') {
      throw unexpected(at, "a command ('*') or an annotation ('#')");
    }
    if (buffer.remaining() > 1 && !startsCommand(at)) {
      throw unexpected(at + 1, "an argument count of 1 or more");
    }
    return command(at);
  }

  /** Waits for no more than {@code count} bytes, so that a growing log can be followed. */
  private boolean request(int count) throws IOException {
    transactionStart = input.buffered(transaction, transactionStart);
    return input.request(count);
  }

  private @Nullable AofEntry end() throws IOException {
    if (input.gzipDamage != null) {
      throw malformed(FaultReason.GZIP_DAMAGE, view.offset, input.gzipDamage);
    }
    if (transaction != AofEntry.NONE) {
      throw failure(
          Kind.OPEN_TRANSACTION,
          transaction,
          "the file ends inside a transaction: this MULTI has no EXEC",
          transactionStart,
          FaultReason.OTHER);
    }
    return null;
  }

  @SuppressWarnings("ReferenceEquality") // Storing a reference costs a GC barrier.
  private AofCommand command(int at) throws IOException {
    AofCommand entry = view;
    entry.offset = input.origin + at;
    long before = parser.offset();
    try {
      if (!parser.parse(buffer)) {
        parseAcrossReads();
      }
    } catch (RespProtocolException e) {
      throw refusal(e, entry.offset + e.offset() - before);
    }
    Command command = parser.command();
    if (entry.command != command) {
      entry.command = command;
    }
    entry.size = parser.offset() - before;
    entry.transaction = transaction;
    CommandInfo info = CommandInfo.find(command);
    if (entry.info != info) {
      entry.info = info;
    }
    if (info != null && info.changesConnection()) {
      follow(info.name(), command);
    }
    return entry;
  }

  private void parseAcrossReads() throws IOException {
    byte[] start = {};
    do {
      start = input.buffered(view.offset, start);
      if (!request(1)) {
        throw torn("a command", input.offset() - view.offset, start);
      }
    } while (!parser.parse(buffer));
  }

  private AofException refusal(RespProtocolException fault, long offset) throws IOException {
    if (fault.kind() == RespProtocolException.Kind.LIMIT) {
      return failure(Kind.LIMIT, offset, fault.detail(), input.excerpt(offset), FaultReason.OTHER);
    }
    byte[] around = input.excerpt(offset - 1);
    boolean loneCr = around.length > 1 && around[0] == '\r' && around[1] != '\n';
    return malformed(
        loneCr ? FaultReason.CR_WITHOUT_LF : FaultReason.OTHER, offset, fault.detail());
  }

  private void follow(String name, Command command) throws IOException {
    boolean open = transaction != AofEntry.NONE;
    if (name.equals("SELECT")) {
      view.database = selected(command, view.database);
    } else if (name.equals("EXEC")) {
      if (!open) {
        throw malformed(FaultReason.OTHER, view.offset, "this EXEC has no MULTI before it");
      }
      transaction = AofEntry.NONE;
    } else if (name.equals("MULTI")) {
      if (open) {
        String detail = "this MULTI is inside the transaction that starts at offset " + transaction;
        throw malformed(FaultReason.NESTED_MULTI, view.offset, detail);
      }
      transaction = view.offset;
      view.transaction = transaction;
      databaseBeforeMulti = view.database;
    }
  }

  /** Returns the database after {@code select}. A loading server ignores one that fails. */
  static int selected(Command select, int current) {
    try {
      long database = select.size() == 2 ? select.asLong(1) : -1;
      return database >= 0 && database <= Integer.MAX_VALUE ? (int) database : current;
    } catch (CommandException e) {
      return current;
    }
  }

  private AofAnnotation annotation() throws IOException {
    int length = 0;
    while (length < MAX_ANNOTATION
        && request(length + 1)
        && !endsAnnotation(buffer.get(buffer.position() + length))) {
      length++;
    }
    int start = buffer.position();
    int at = start + length;
    if (length == MAX_ANNOTATION) {
      throw malformed(
          FaultReason.OTHER,
          view.offset,
          "this annotation is over " + MAX_ANNOTATION + " bytes long");
    }
    if (at == buffer.limit()) {
      String text = ISO_8859_1.decode(buffer.slice(start + 1, at - start - 1)).toString();
      if (text.startsWith("TS:") && !TORN_TIMESTAMP.matcher(text).matches()) {
        throw badTimestamp();
      }
      throw torn("an annotation", at - start, input.peek(Input.EXCERPT));
    }
    if (buffer.get(at) == 0) {
      throw unexpected(at, "the rest of the annotation");
    }
    byte[] text = new byte[at - start - (buffer.get(at - 1) == '\r' ? 2 : 1)];
    buffer.get(start + 1, text);
    boolean isTimestamp = readTimestamp(new String(text, ISO_8859_1));
    buffer.position(at + 1);
    view.size = at + 1L - start;
    firstCommand += view.offset == firstCommand ? view.size : 0;
    view.transaction = transaction;
    return new AofAnnotation(view, text, isTimestamp);
  }

  private static boolean endsAnnotation(byte b) {
    return b == '\n' || b == 0;
  }

  private boolean readTimestamp(String text) throws IOException {
    Matcher matcher = TIMESTAMP.matcher(text);
    if (matcher.matches()) {
      view.timestamp = Long.parseLong(matcher.group(1));
      return true;
    }
    if (text.startsWith("TS:")) {
      throw badTimestamp();
    }
    return false;
  }

  private AofException badTimestamp() throws IOException {
    return malformed(FaultReason.OTHER, view.offset, "expected Unix seconds and CRLF after #TS:");
  }

  private AofException torn(String what, long length, byte[] start) {
    if (input.gzipDamage != null) {
      return failure(Kind.MALFORMED, view.offset, input.gzipDamage, start, FaultReason.GZIP_DAMAGE);
    }
    String detail =
        "the file ends " + length + (length == 1 ? " byte" : " bytes") + " into " + what;
    if (transaction != AofEntry.NONE) {
      detail += ", inside the transaction that starts at offset " + transaction;
    }
    return failure(Kind.TRUNCATED, view.offset, detail, start, FaultReason.OTHER);
  }

  private AofException unexpected(int at, String expected) throws IOException {
    int b = buffer.get(at) & 0xFF;
    String found = b > ' ' && b < 0x7F ? "'" + (char) b + "'" : String.format("byte 0x%02X", b);
    return malformed(
        FaultReason.OTHER, input.origin + at, "expected " + expected + " but found " + found);
  }

  private AofException malformed(FaultReason reason, long offset, String detail)
      throws IOException {
    return failure(Kind.MALFORMED, offset, detail, input.excerpt(offset), reason);
  }

  private AofException failure(
      Kind kind, long offset, String detail, byte[] excerpt, FaultReason reason) {
    long validUpTo = transaction == AofEntry.NONE ? view.offset : transaction;
    var failure =
        new AofException(kind, input.file.name(), offset, validUpTo, detail, excerpt)
            .because(reason);
    if (kind != Kind.LIMIT) {
      failure.fault =
          new Fault(
              failure,
              reason,
              view.offset,
              databaseBeforeMulti,
              view.offset == firstCommand,
              input.file.manifestEntry().type() == AofManifest.Type.BASE,
              afterSnapshot);
    }
    return failure;
  }
}
