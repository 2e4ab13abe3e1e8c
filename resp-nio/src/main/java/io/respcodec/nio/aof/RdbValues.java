package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The layout of each RDB value type: enough to find where a value ends. */
final class RdbValues {
  private static final int MODULE = 7;
  private static final int STREAM_ID_BYTES = 16;
  private static final int TIME_BYTES = 8;
  private static final String MODULE_ALPHABET =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

  private interface Step {
    void skip() throws IOException;
  }

  private final RdbInput in;
  private final boolean valkey;
  private final int version;

  RdbValues(RdbInput in, boolean valkey, int version) {
    this.in = in;
    this.valkey = valkey;
    this.version = version;
  }

  /** Returns what {@code TYPE} calls {@code type}, or null if this fork and version lack it. */
  @Nullable String name(int type) {
    return switch (type) {
      case 0 -> "string";
      case 1, 10, 14, 18 -> "list";
      case 2, 11, 20 -> "set";
      case 3, 5, 12, 17 -> "zset";
      case 4, 9, 13, 16 -> "hash";
      case 15, 19, 21 -> "stream";
      case MODULE -> "module";
      case 22 -> valkey || version >= 12 ? "hash" : null;
      case 23, 24, 25 -> !valkey && version >= 12 ? "hash" : null;
      case 26 -> !valkey && version >= 13 ? "stream" : null;
      default -> null;
    };
  }

  /** Passes over a value of a type that has a {@link #name}, and returns its exact name. */
  String skip(int type) throws IOException {
    switch (type) {
      case 1, 2, 14 -> repeat(in::skipString);
      case 3 -> repeat(this::memberWithTextScore);
      case 4 -> repeat(this::pair);
      case 5 -> repeat(() -> stringAnd(Double.BYTES));
      case MODULE -> {
        String name = moduleName(in.number());
        skipModuleBody();
        return name;
      }
      case 15, 19, 21, 26 -> stream(type);
      case 18 -> repeat(this::listNode);
      case 22 -> repeat(valkey ? this::fieldThenExpiry : this::expiryThenField);
      case 24 -> {
        in.skip(TIME_BYTES);
        repeat(this::expiryThenField);
      }
      case 25 -> {
        in.skip(TIME_BYTES);
        in.skipString();
      }
      default -> in.skipString();
    }
    return requireNonNull(name(type));
  }

  /** Returns the nine characters in the top 54 bits of a module type's id. */
  static String moduleName(long id) {
    var name = new StringBuilder();
    for (int shift = 58; shift >= 10; shift -= 6) {
      name.append(MODULE_ALPHABET.charAt((int) (id >>> shift) & 0x3F));
    }
    return name.toString();
  }

  void skipModuleBody() throws IOException {
    while (true) {
      long offset = in.offset();
      long tag = in.count();
      switch ((int) Math.min(tag, Integer.MAX_VALUE)) {
        case 0 -> {
          return;
        }
        case 1, 2 -> in.number();
        case 3 -> in.skip(Float.BYTES);
        case 4 -> in.skip(Double.BYTES);
        case 5 -> in.skipString();
        default -> throw in.unsupported(offset, "module field type " + tag);
      }
    }
  }

  void skipKeyMetadata() throws IOException {
    repeat(
        () -> {
          in.skip(Integer.BYTES);
          skipModuleBody();
        });
  }

  void skipSlotRanges() throws IOException {
    repeat(() -> in.skipNumbers(2));
  }

  /** Every step consumes a byte at least, so a false count soon meets the end of the file. */
  private void repeat(Step step) throws IOException {
    for (long left = in.count(); left > 0; left--) {
      step.skip();
    }
  }

  private void pair() throws IOException {
    in.skipString();
    in.skipString();
  }

  private void stringAnd(int bytes) throws IOException {
    in.skipString();
    in.skip(bytes);
  }

  private void memberWithTextScore() throws IOException {
    in.skipString();
    int length = in.unsignedByte();
    // The top three lengths stand for NaN and the infinities.
    in.skip(length < 253 ? length : 0);
  }

  private void listNode() throws IOException {
    in.number();
    in.skipString();
  }

  private void fieldThenExpiry() throws IOException {
    pair();
    in.skip(TIME_BYTES);
  }

  private void expiryThenField() throws IOException {
    in.number();
    pair();
  }

  private void stream(int type) throws IOException {
    repeat(this::pair);
    // The length and the last id; later also the first id, the highest deleted and a total.
    in.skipNumbers(type >= 19 ? 8 : 3);
    repeat(() -> consumerGroup(type));
    if (type == 26) {
      in.skipNumbers(2);
      repeat(this::producer);
      in.skipNumbers(2);
    }
  }

  private void consumerGroup(int type) throws IOException {
    in.skipString();
    in.skipNumbers(type >= 19 ? 3 : 2);
    repeat(
        () -> {
          in.skip(STREAM_ID_BYTES + TIME_BYTES);
          in.number();
        });
    repeat(
        () -> {
          stringAnd(type >= 21 ? 2 * TIME_BYTES : TIME_BYTES);
          repeat(() -> in.skip(STREAM_ID_BYTES));
        });
  }

  private void producer() throws IOException {
    in.skipString();
    repeat(
        () -> {
          in.skipString();
          in.skipNumbers(2);
        });
  }
}
