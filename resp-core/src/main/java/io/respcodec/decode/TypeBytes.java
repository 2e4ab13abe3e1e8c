package io.respcodec.decode;

import io.respcodec.RespNull;
import io.respcodec.RespProtocolException;
import io.respcodec.internal.Failures;

/** What each type byte starts, and where it may stand. */
final class TypeBytes {
  private TypeBytes() {}

  /** Returns the token that {@code b} starts, or throws if it cannot come next in the stream. */
  static RespToken kind(byte b, ReplyStream stream, long offset) {
    if (!stream.acceptsResp3() && "+-:$*".indexOf(b) < 0) {
      throw Failures.unexpected(offset, "a RESP2 type byte (one of + - : $ *)", b);
    }
    Nesting nesting = stream.nesting;
    if (b == '.' && nesting.inStreamed()) {
      if (nesting.streamedMapNeedsValue()) {
        throw Failures.unexpected(offset, "the value of the map's last key", b);
      }
      return RespToken.END;
    }
    RespToken kind =
        switch (b) {
          case '+' -> RespToken.SIMPLE_STRING;
          case '-' -> RespToken.ERROR;
          case ':' -> RespToken.INTEGER;
          case '$' -> RespToken.BULK_STRING;
          case '*' -> RespToken.ARRAY;
          case '_' -> RespToken.NULL;
          case '#' -> RespToken.BOOLEAN;
          case ',' -> RespToken.DOUBLE;
          case '(' -> RespToken.BIG_NUMBER;
          case '!' -> RespToken.BULK_ERROR;
          case '=' -> RespToken.VERBATIM_STRING;
          case '%' -> RespToken.MAP;
          case '~' -> RespToken.SET;
          case '>' -> RespToken.PUSH;
          case '|' -> RespToken.ATTRIBUTES;
          default -> throw Failures.unexpected(offset, "a type byte, such as + - : $ or *,", b);
        };
    if (nesting.inStreamed() && nesting.streamedCount() >= stream.limits.maxElements()) {
      throw tooManyElements(stream, offset);
    }
    return kind;
  }

  /** Returns the token for a header that {@link ReplyStream#aggregateValues} matched. */
  static RespToken aggregate(byte type) {
    return type == '*'
        ? RespToken.ARRAY
        : type == '%' ? RespToken.MAP : type == '~' ? RespToken.SET : RespToken.PUSH;
  }

  /** Returns the null that {@code type} starts. */
  static RespNull nullValue(long type) {
    return type == '$' ? RespNull.BULK_STRING : type == '*' ? RespNull.ARRAY : RespNull.NULL;
  }

  /** Returns whether {@code ?} can follow {@code type}. */
  static boolean streams(byte type) {
    return type == '$' || type == '*' || type == '%' || type == '~';
  }

  /** Returns how many values follow an aggregate's header. Attributes include their subject. */
  static long values(RespToken aggregate, long count) {
    return aggregate == RespToken.MAP
        ? 2 * count
        : aggregate == RespToken.ATTRIBUTES ? 2 * count + 1 : count;
  }

  static RespProtocolException tooManyElements(ReplyStream stream, long offset) {
    return Failures.limit(
        offset, "elements in an aggregate", stream.limits.maxElements(), "maxElements");
  }
}
