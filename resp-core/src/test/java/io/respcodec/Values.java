package io.respcodec;

import static io.respcodec.testing.Bytes.latin1;

import io.respcodec.encode.RespWriter;
import io.respcodec.vectors.TestVector;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;

/** Values for tests: those that vectors describe, and random ones. */
public final class Values {
  private static final String TRICKY = "\r\n$*+-:0123456789.?;\0\377ab";

  private Values() {}

  public static RespValue of(TestVector.Value value) {
    RespValue[] children = value.children().stream().map(Values::of).toArray(RespValue[]::new);
    String text = value.text();
    return switch (value.type()) {
      case "simple-string" -> RespSimpleString.of(value.bytes());
      case "error" -> RespError.of(value.bytes());
      case "integer" -> RespInteger.of(Long.parseLong(text));
      case "bulk-string" -> RespBulkString.of(value.bytes());
      case "null" -> RespNull.NULL;
      case "null-bulk-string" -> RespNull.BULK_STRING;
      case "null-array" -> RespNull.ARRAY;
      case "boolean" -> RespBoolean.of(text.equals("true"));
      case "double" ->
          RespDouble.of(Double.parseDouble(text.replace("inf", "Infinity").replace("nan", "NaN")));
      case "big-number" -> RespBigNumber.of(text);
      case "bulk-error" -> RespBulkError.of(value.bytes());
      case "verbatim-string" ->
          RespVerbatimString.of(text.substring(0, 3), latin1(text.substring(4)));
      case "array" -> RespArray.of(children);
      case "map" -> RespMap.of(children);
      case "set" -> RespSet.of(children);
      case "push" -> RespPush.of(children);
      case "attributed" -> RespAttributed.of((RespMap) children[0], children[1]);
      default -> throw new IllegalArgumentException(value.type());
    };
  }

  /** Returns values of every kind, with {@code _} as their only null. */
  public static Arbitrary<RespValue> any() {
    return Arbitraries.randomValue(random -> random(random, 4));
  }

  public static RespValue random(Random random, int depth) {
    return switch (random.nextInt(depth == 0 ? 13 : 22)) {
      case 0 -> RespSimpleString.of(line(random));
      case 1 -> RespError.of(line(random));
      case 2, 3 -> RespInteger.of(random.nextLong() >> random.nextInt(64));
      case 4 -> RespNull.NULL;
      case 5 -> RespBoolean.of(random.nextBoolean());
      case 6 ->
          RespDouble.of(
              random.nextBoolean()
                  ? Double.longBitsToDouble(random.nextLong())
                  : random.nextInt() / 1000.0);
      case 7 -> RespBigNumber.of(new BigInteger(100, random));
      case 8 -> RespBulkError.of(bytes(random));
      case 9 -> RespVerbatimString.of("txt", bytes(random));
      case 10 -> RespSimpleString.OK;
      case 11, 12 -> RespBulkString.of(bytes(random));
      case 13, 14, 15, 16 -> RespArray.of(several(random, 1, depth));
      case 17, 18 -> RespMap.of(several(random, 2, depth));
      case 19 -> RespSet.of(several(random, 1, depth));
      case 20 -> RespPush.of(several(random, 1, depth));
      default ->
          RespAttributed.of(RespMap.of(several(random, 2, depth)), random(random, depth - 1));
    };
  }

  /** Returns a value's bytes, in RESP3 with some strings and aggregates streamed. */
  public static byte[] streamed(RespValue value, RespVersion version, Random random) {
    return withUnknownSizes(value, new RespWriter(version).streaming(true), random);
  }

  public static byte[] withUnknownSizes(RespValue value, RespWriter out, Random random) {
    write(value, out, random);
    byte[] bytes = new byte[(int) out.pendingBytes()];
    out.drainTo(ByteBuffer.wrap(bytes));
    return bytes;
  }

  private static void write(RespValue value, RespWriter out, Random random) {
    boolean streamed = random.nextInt(3) == 0;
    if (value instanceof RespAttributed attributed) {
      out.attributeHeader(attributed.attributes().size());
      attributed.attributes().asList().forEach(child -> write(child, out, random));
      write(attributed.value(), out, random);
    } else if (value instanceof RespBulkString string && streamed) {
      int cut = random.nextInt(string.length() + 1);
      out.beginString()
          .chunk(string.bytes(), 0, cut)
          .chunk(string.bytes(), cut, string.length() - cut)
          .endString();
    } else if (value instanceof RespSequence || value instanceof RespMap) {
      streamed &= !(value instanceof RespPush);
      int size = value.asList().size();
      RespWriter same =
          switch (value.type()) {
            case MAP -> streamed ? out.beginMap() : out.mapHeader(size / 2);
            case SET -> streamed ? out.beginSet() : out.setHeader(size);
            case PUSH -> out.pushHeader(size);
            default -> streamed ? out.beginArray() : out.arrayHeader(size);
          };
      value.asList().forEach(child -> write(child, same, random));
      if (streamed) {
        out.endAggregate();
      }
    } else {
      out.value(value);
    }
  }

  /** Returns {@code bytes} with up to three of them replaced, added or removed. */
  public static byte[] mutated(byte[] bytes, Random random) {
    var text = new StringBuilder(latin1(bytes));
    for (int edits = random.nextInt(4); edits > 0 && !text.isEmpty(); edits--) {
      int at = random.nextInt(text.length());
      text.replace(
          at,
          at + random.nextInt(2),
          random.nextInt(4) == 0 ? "" : String.valueOf(pick(random, TRICKY + "%~|>=!(,#_e")));
    }
    return latin1(text.toString());
  }

  private static RespValue[] several(Random random, int multiple, int depth) {
    RespValue[] values = new RespValue[multiple * random.nextInt(depth == 1 ? 12 : 4)];
    Arrays.setAll(values, i -> random(random, depth - 1));
    return values;
  }

  private static byte[] line(Random random) {
    return latin1(latin1(bytes(random)).replaceAll("[\r\n]", "_"));
  }

  private static byte[] bytes(Random random) {
    byte[] bytes = new byte[random.nextInt(random.nextInt(8) == 0 ? 130 : 14)];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) pick(random, TRICKY);
    }
    return bytes;
  }

  private static char pick(Random random, String from) {
    return from.charAt(random.nextInt(from.length()));
  }
}
