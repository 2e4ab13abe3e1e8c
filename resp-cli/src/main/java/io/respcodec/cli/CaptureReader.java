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

/** Reads a capture as replies, requests or a replication stream, and lists what it holds. */
final class CaptureReader {
  private static final Pattern SYNC_STATUS =
      Pattern.compile("FULLRESYNC \\S+ \\d+|CONTINUE( \\p{XDigit}{40})?");

  /** The start of a line of RESP, which is the name of no command. */
  private static final Pattern RESP_LINE = Pattern.compile("[$:%~>]-?\\d+|[-+][A-Z]+");

  /** The length of the mark after a diskless snapshot. */
  private static final int MARK = 40;

  private interface Commands {
    void accept(long offset, Command command) throws IOException;
  }

  private final Capture capture;
  private final ByteBuffer buffer;
  private final RespLimits limits;
  private final Listing listing;
  private final Terminal terminal;
  private boolean warned;

  CaptureReader(Capture capture, RespLimits limits, Listing listing, Terminal terminal) {
    this.capture = capture;
    this.buffer = capture.buffer;
    this.limits = limits;
    this.listing = listing;
    this.terminal = terminal;
  }

  void replies() throws IOException {
    var parser = new RespParser(limits);
    long count = 0;
    boolean replication = false;
    try {
      for (long start = 0; capture.hasMore(); ) {
        if (parser.parse(buffer) instanceof RespValue value) {
          listing.value(start, value);
          replication |=
              value instanceof RespSimpleString line && SYNC_STATUS.matcher(line.text()).matches();
          start = parser.offset();
          count++;
        }
      }
      parser.endOfInput();
    } catch (RespProtocolException e) {
      String hint =
          replication ? Hints.REPLICATION : Hints.ofReplies(capture, e.offset(), parser.offset());
      throw failure(e, e.offset(), "value " + (count + 1), hint);
    }
    if (replication) {
      terminal.error("note: this looks like the answer to PSYNC; --replication gives its offsets");
    }
  }

  void requests() throws IOException {
    // Any bytes at all can pass for inline requests.
    String file = capture.hasMore() ? Hints.ofFile(capture.textAt(0, 16)) : "";
    if (!file.isEmpty()) {
      throw Failure.damaged(capture.name() + ", offset 0: expected a request" + file);
    }
    commands(
        new CommandParser(limits),
        (offset, command) -> {
          listing.request(offset, command);
          warnIfNoRequest(offset, command);
        });
  }

  private void warnIfNoRequest(long offset, Command command) {
    if (!warned && command.length(0) < 32 && RESP_LINE.matcher(command.string(0)).matches()) {
      warned = true;
      terminal.error(
          "warning: %s, offset %s: a line of RESP passes for an inline request%s, or hold replies, which need no --requests"
              .formatted(capture.name(), offset, Hints.MID_VALUE));
    }
  }

  void replication() throws IOException {
    if (handshakeIsAll()) {
      return;
    }
    long base = sync();
    var parser = new CommandParser(limits).acceptInline(false);
    commands(parser, (at, command) -> listing.replicated(at, command, base, parser.offset()));
  }

  /** Lists any replies to PING, AUTH and REPLCONF. Returns whether the input ends in a refusal. */
  private boolean handshakeIsAll() throws IOException {
    boolean refused = false;
    while (capture.startsWith("+OK") || capture.startsWith("+PONG") || capture.startsWith("-")) {
      long start = capture.offset();
      var parser = new RespParser(limits);
      try {
        while (parser.offset() == 0 && capture.hasMore()) {
          if (parser.parse(buffer) instanceof RespValue reply) {
            listing.value(start, reply);
            refused = reply.isError();
          }
        }
        parser.endOfInput();
      } catch (RespProtocolException e) {
        long fault = start + e.offset();
        throw failure(e, fault, "handshake", Hints.ofSync(capture, fault, start));
      }
    }
    return refused && !capture.hasMore();
  }

  /** Lists the status and the snapshot, and returns the replication offset or -1. */
  private long sync() throws IOException {
    long start = capture.offset();
    var parser = new SyncPayloadParser();
    long size = 0;
    try {
      for (Event event; (event = parser.next(buffer)) != Event.END; ) {
        if (event == Event.STATUS) {
          RespValue status = parser.status().orElseThrow().reply();
          listing.value(capture.offset() - RespEncoder.RESP2.length(status), status);
        } else if (event == Event.PAYLOAD) {
          size += parser.piece().remaining();
        } else if (!capture.hasMore()) {
          parser.endOfInput();
        }
      }
    } catch (RespProtocolException e) {
      long fault = start + e.offset();
      throw failure(e, fault, "answer to PSYNC", Hints.ofSync(capture, fault, start));
    }
    if (parser.status().map(SyncPayloadParser.Status::fullResync).orElse(true)) {
      // The snapshot's place is that of its own first byte, so that a tool can cut it out.
      listing.snapshot(capture.offset() - size - (parser.payloadLength() < 0 ? MARK : 0), size);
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
      String hint = Hints.ofRequests(capture, e, fault, start + parser.offset());
      throw failure(e, fault, "command " + (count + 1), hint);
    }
  }

  /** Stops at the next LF: the parser passes over empty requests, which would hide an offset. */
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
