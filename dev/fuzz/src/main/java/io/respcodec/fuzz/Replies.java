package io.respcodec.fuzz;

import io.respcodec.RespAttributed;
import io.respcodec.RespBoolean;
import io.respcodec.RespBytes;
import io.respcodec.RespDouble;
import io.respcodec.RespInteger;
import io.respcodec.RespLimits;
import io.respcodec.RespMap;
import io.respcodec.RespProtocolException;
import io.respcodec.RespSequence;
import io.respcodec.RespValue;
import io.respcodec.RespVerbatimString;
import io.respcodec.RespVersion;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.RespToken;
import io.respcodec.decode.RespTokenizer;
import io.respcodec.encode.RespEncoder;
import io.respcodec.testing.Bytes;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** The parser against itself and the tokenizer under random cuts, and against the encoder. */
public final class Replies {
  /** The end of a frame, or the error that ends them all. */
  private record Outcome(String text) {}

  private Replies() {}

  public static void fuzzerTestOneInput(byte[] input) {
    Random random = Fuzzing.random(input);
    RespLimits limits = Fuzzing.limits(random).build();
    RespVersion version = random.nextInt(8) == 0 ? RespVersion.RESP2 : RespVersion.RESP3;
    List<RespValue> whole = new ArrayList<>();
    List<RespValue> cut = new ArrayList<>();
    List<Object> events =
        parse(new RespParser(limits).version(version), Fuzzing.whole(input), whole);
    Fuzzing.requireEqual(
        events, parse(new RespParser(limits).version(version), Fuzzing.cut(input, random), cut));
    Fuzzing.requireEqual(whole, cut);
    Fuzzing.requireEqual(
        events, tokenize(new RespTokenizer(limits).version(version), Fuzzing.cut(input, random)));
    Fuzzing.requireEqual(
        events.stream().filter(Outcome.class::isInstance).toList(),
        skip(new RespTokenizer(limits).version(version), Fuzzing.cut(input, random)));
    for (RespValue value : whole) {
      byte[] encoded = RespEncoder.RESP3.toBytes(value);
      var again = (RespValue) new RespParser().parse(ByteBuffer.wrap(encoded));
      var buffer = ByteBuffer.allocate(encoded.length);
      Fuzzing.requireEqual(true, RespEncoder.RESP3.encode(again, buffer));
      Fuzzing.requireEqual(ByteBuffer.wrap(encoded), buffer.flip());
    }
  }

  /** Returns each frame's leaves and end offset, and then any error. */
  private static List<Object> parse(
      RespParser parser, List<ByteBuffer> pieces, List<RespValue> values) {
    List<Object> events = new ArrayList<>();
    try {
      for (ByteBuffer piece : pieces) {
        while (parser.parse(piece) instanceof RespValue value) {
          values.add(value);
          addLeaves(value, events);
          events.add(new Outcome("end " + parser.offset()));
        }
        Fuzzing.requireEqual(0, piece.remaining());
      }
      parser.endOfInput();
    } catch (RespProtocolException e) {
      events.add(new Outcome(e.kind() + " " + e.getMessage()));
    }
    return events;
  }

  private static List<Outcome> skip(RespTokenizer tokens, List<ByteBuffer> pieces) {
    List<Outcome> outcomes = new ArrayList<>();
    try {
      for (ByteBuffer piece : pieces) {
        while (tokens.skip(piece)) {
          outcomes.add(new Outcome("end " + tokens.offset()));
        }
      }
      tokens.endOfInput();
    } catch (RespProtocolException e) {
      outcomes.add(new Outcome(e.kind() + " " + e.getMessage()));
    }
    return outcomes;
  }

  private static void addLeaves(RespValue value, List<Object> leaves) {
    if (value instanceof RespAttributed attributed) {
      addLeaves(attributed.attributes(), leaves);
      addLeaves(attributed.value(), leaves);
    } else if (value instanceof RespSequence || value instanceof RespMap) {
      value.asList().forEach(child -> addLeaves(child, leaves));
    } else if (value instanceof RespBytes string) {
      leaves.add(
          (value instanceof RespVerbatimString verbatim ? verbatim.format() + ":" : "")
              + Bytes.latin1(string.bytes()));
    } else {
      leaves.add(value);
    }
  }

  private static List<Object> tokenize(RespTokenizer tokens, List<ByteBuffer> pieces) {
    List<Object> events = new ArrayList<>();
    List<Object> frame = new ArrayList<>();
    var string = new StringBuilder();
    try {
      for (ByteBuffer piece : pieces) {
        for (RespToken token; (token = tokens.next(piece)) != RespToken.INCOMPLETE; ) {
          switch (token) {
            case INTEGER -> frame.add(RespInteger.of(tokens.longValue()));
            case DOUBLE -> frame.add(RespDouble.of(tokens.doubleValue()));
            case BOOLEAN -> frame.add(RespBoolean.of(tokens.booleanValue()));
            case NULL -> frame.add(tokens.nullValue());
            case ARRAY, MAP, SET, PUSH, ATTRIBUTES, END -> {}
            default -> {
              string.append(Bytes.latin1(piece.slice(tokens.start(), tokens.length())));
              if (tokens.lastPiece()) {
                frame.add(string.toString());
                string.setLength(0);
              }
            }
          }
          if (tokens.frameEnded()) {
            events.addAll(frame);
            events.add(new Outcome("end " + tokens.offset()));
            frame.clear();
          }
        }
      }
      tokens.endOfInput();
    } catch (RespProtocolException e) {
      events.add(new Outcome(e.kind() + " " + e.getMessage()));
    }
    return events;
  }
}
