package io.respcodec.cli;

import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.LimitOptions;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.decode.SyncPayloadParser.Event;
import io.respcodec.encode.RespEncoder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.regex.Pattern;

/** Reads a capture as replies, requests or a replication stream, and prints its contents. */
final class CaptureReader {
  private static final Pattern SYNC_STATUS =
      Pattern.compile("FULLRESYNC \\S+ \\d+|CONTINUE( \\p{XDigit}{40})?");

  /** Matches the start of a line of RESP, which cannot be the name of a command. */
  private static final Pattern RESP_LINE = Pattern.compile("[$:%~>]-?\\d+|[-+][A-Z]+");

  /** The length of the EOF delimiter after a diskless snapshot. */
  private static final int EOF_DELIMITER = 40;

  private interface Commands {
    void accept(long offset, Command command) throws IOException;
  }

  private final Capture capture;
  private final ByteBuffer buffer;
  private final RespLimits limits;
  private final CapturePrinter printer;
  private final Terminal terminal;
  private boolean warned;

  CaptureReader(Capture capture, RespLimits limits, CapturePrinter printer, Terminal terminal) {
    this.capture = capture;
    this.buffer = capture.buffer;
    this.limits = limits;
    this.printer = printer;
    this.terminal = terminal;
  }

  void replies() throws IOException {
    var parser = new RespParser(limits);
    long count = 0;
    boolean replication = false;
    try {
      for (long start = 0; capture.hasMore(); ) {
        if (parser.parse(buffer) instanceof RespValue value) {
          printer.value(start, value);
          replication |=
              value instanceof RespSimpleString line && SYNC_STATUS.matcher(line.text()).matches();
          start = parser.offset();
          count++;
        }
      }
      parser.endOfInput();
    } catch (RespProtocolException e) {
      String hint =
          replication
              ? DecodeHints.REPLICATION
              : DecodeHints.ofReplies(capture, e.offset(), parser.offset());
      throw failure(e, e.offset(), "value " + (count + 1), hint);
    }
    if (replication) {
      terminal.error("note: this looks like the answer to PSYNC; --replication gives its offsets");
    }
  }

  void requests() throws IOException {
    // Almost any bytes parse as inline requests, so the type of file is checked first.
    String file = capture.hasMore() ? DecodeHints.ofFile(capture.textAt(0, 16)) : "";
    if (!file.isEmpty()) {
      throw Failure.damaged(capture.name() + ", offset 0: expected a request" + file);
    }
    commands(
        new CommandParser(limits),
        (offset, command) -> {
          printer.request(offset, command);
          warnIfNotARequest(offset, command);
        });
  }

  private void warnIfNotARequest(long offset, Command command) {
    if (!warned && command.length(0) < 32 && RESP_LINE.matcher(command.string(0)).matches()) {
      warned = true;
      terminal.error(
          "warning: %s, offset %s: this line of RESP was read as an inline request%s, or hold replies, which need no --requests"
              .formatted(capture.name(), offset, DecodeHints.MID_VALUE));
    }
  }

  void replication() throws IOException {
    if (handshakeEndsInRefusal()) {
      return;
    }
    long base = sync();
    var parser = new CommandParser(limits).acceptInline(false);
    commands(parser, (at, command) -> printer.replicated(at, command, base, parser.offset()));
  }

  /** Prints any replies to PING, AUTH and REPLCONF. Returns whether the input ends in a refusal. */
  private boolean handshakeEndsInRefusal() throws IOException {
    boolean refused = false;
    while (capture.startsWith("+OK") || capture.startsWith("+PONG") || capture.startsWith("-")) {
      long start = capture.offset();
      var parser = new RespParser(limits);
      try {
        while (parser.offset() == 0 && capture.hasMore()) {
          if (parser.parse(buffer) instanceof RespValue reply) {
            printer.value(start, reply);
            refused = reply.isError();
          }
        }
        parser.endOfInput();
      } catch (RespProtocolException e) {
        long fault = start + e.offset();
        throw failure(e, fault, "handshake", DecodeHints.ofSync(capture, fault, start));
      }
    }
    return refused && !capture.hasMore();
  }

  /** Prints the status and the snapshot, and returns the replication offset or -1. */
  private long sync() throws IOException {
    long start = capture.offset();
    var parser = new SyncPayloadParser();
    long size = 0;
    try {
      for (Event event; (event = parser.next(buffer)) != Event.END; ) {
        if (event == Event.STATUS) {
          RespValue status = parser.status().orElseThrow().reply();
          printer.value(capture.offset() - RespEncoder.RESP2.length(status), status);
        } else if (event == Event.PAYLOAD) {
          size += parser.piece().remaining();
        } else if (!capture.hasMore()) {
          parser.endOfInput();
        }
      }
    } catch (RespProtocolException e) {
      long fault = start + e.offset();
      throw failure(e, fault, "answer to PSYNC", DecodeHints.ofSync(capture, fault, start));
    }
    if (parser.status().map(SyncPayloadParser.Status::fullResync).orElse(true)) {
      // The offset is that of the snapshot's first byte, so that a user can extract it.
      printer.snapshot(
          capture.offset() - size - (parser.payloadLength() < 0 ? EOF_DELIMITER : 0), size);
    }
    return parser.status().map(SyncPayloadParser.Status::offset).orElse(-1L);
  }

  private void commands(CommandParser parser, Commands target) throws IOException {
    long start = capture.offset();
    long count = 0;
    try {
      while (capture.hasMore()) {
        long offset = start + parser.offset();
        if (parseLine(parser)) {
          target.accept(offset, parser.command());
          count++;
        }
      }
      parser.endOfInput();
    } catch (RespProtocolException e) {
      long fault = start + e.offset();
      String hint = DecodeHints.ofRequests(capture, e, fault, start + parser.offset());
      throw failure(e, fault, "command " + (count + 1), hint);
    }
  }

  /** Stops at the next LF, because the parser skips empty requests and their offsets. */
  private boolean parseLine(CommandParser parser) {
    int limit = buffer.limit();
    int end = buffer.position();
    while (end < limit - 1 && buffer.get(end) != '\n') {
      end++;
    }
    try {
      return parser.parse(buffer.limit(end + 1));
    } finally {
      buffer.limit(limit);
    }
  }

  private Failure failure(RespProtocolException e, long offset, String part, String hint) {
    String detail = LimitOptions.withFlags(e.detail().replace("maxInline", "maxLine"));
    return Failure.damaged(
        "%s, offset %s (%s): %s%s".formatted(capture.name(), offset, part, detail, hint));
  }
}
