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
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.RespVerbatimString;
import io.respcodec.RespVersion;
import io.respcodec.decode.ReplyParser;
import io.respcodec.decode.RespParser;
import io.respcodec.decode.RespReader;
import io.respcodec.decode.RespToken;
import io.respcodec.decode.RespTokenizer;
import io.respcodec.encode.RespEncoder;
import io.respcodec.testing.Bytes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * The parser against itself, the tokenizer and mappers under random cuts, and against the encoder.
 */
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
    Fuzzing.requireEqual(
        events, map(new ReplyParser(limits).version(version), Fuzzing.cut(input, random), random));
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

  /** Like {@link #parse}. It also reads each reply with typed reads, which must fit its tree. */
  private static List<Object> map(ReplyParser parser, List<ByteBuffer> pieces, Random random) {
    List<Object> events = new ArrayList<>();
    try {
      for (ByteBuffer piece : pieces) {
        while (parser.parse(piece)) {
          RespValue value = parser.read(RespReader::nextValue);
          Fuzzing.requireEqual(value.withoutAttributes().type(), parser.type());
          parser.read(reply -> follow(value, reply, random));
          addLeaves(value, events);
          events.add(new Outcome("end " + parser.offset()));
        }
        Fuzzing.requireEqual(0, piece.remaining());
      }
      parser.endOfInput();
    } catch (RespProtocolException e) {
      events.add(new Outcome(e.kind() + " " + e.getMessage()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return events;
  }

  /** Reads {@code expected} in a random way, and returns false if it stopped early. */
  private static boolean follow(RespValue expected, RespReader reply, Random random)
      throws IOException {
    RespType type = expected.withoutAttributes().type();
    int choice = random.nextInt(16);
    if (choice < 4) {
      Fuzzing.requireEqual(type, reply.peek());
    }
    if (choice % 8 == 0) {
      reply.skipValue();
      return choice > 0;
    }
    switch (type) {
      case ARRAY, MAP, SET, PUSH -> {
        Fuzzing.requireEqual(expected.asList().size(), reply.nextCount());
        for (RespValue element : expected.asList()) {
          if (!follow(element, reply, random)) {
            return false;
          }
        }
      }
      case NULL -> Fuzzing.requireEqual(-1, reply.nextCount());
      case INTEGER -> Fuzzing.requireEqual(expected.asLong(), reply.nextLong());
      case DOUBLE -> Fuzzing.requireEqual(expected.asDouble(), reply.nextDouble());
      case BOOLEAN -> Fuzzing.requireEqual(expected.asBoolean(), reply.nextBoolean());
      case ERROR, BULK_ERROR -> Fuzzing.requireEqual(expected, reply.nextValue());
      default -> Fuzzing.requireEqual(expected.asString(), String.valueOf(reply.nextString()));
    }
    return true;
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
