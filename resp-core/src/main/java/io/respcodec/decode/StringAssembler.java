package io.respcodec.decode;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.respcodec.RespBigNumber;
import io.respcodec.RespBulkError;
import io.respcodec.RespBulkString;
import io.respcodec.RespError;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.RespVerbatimString;
import io.respcodec.internal.Copies;
import io.respcodec.internal.Scratch;
import io.respcodec.internal.VerbatimFormat;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Joins the pieces of one string, and makes the value of its kind. */
final class StringAssembler {
  private final Scratch pieces = new Scratch();

  /** The final array, once enough of the string has arrived to trust its declared length. */
  private byte @Nullable [] exact;

  private int size;

  /** Takes the current piece, and returns the value if that was the last. */
  @Nullable RespValue add(RespToken kind, Token token, ByteBuffer buffer) {
    if (token.has(Token.WHOLE)) {
      return value(kind, Copies.of(buffer, token.start, token.length));
    }
    long arrived = (long) size + token.length;
    if (exact == null
        && token.number != Token.UNKNOWN
        && (token.number - arrived <= Scratch.BLOCK || token.number <= 8 * arrived)) {
      exact = new byte[(int) token.number];
      pieces.copyTo(exact, 0, size);
      pieces.clear();
    }
    if (exact == null) {
      pieces.append(buffer, token.start, token.length);
    } else {
      buffer.get(token.start, exact, size, token.length);
    }
    size += token.length;
    if (!token.has(Token.LAST_PIECE)) {
      return null;
    }
    byte[] bytes = exact == null ? pieces.toArray() : exact;
    reset();
    return value(kind, bytes);
  }

  void reset() {
    pieces.clear();
    exact = null;
    size = 0;
  }

  private static RespValue value(RespToken kind, byte[] bytes) {
    return switch (kind) {
      case SIMPLE_STRING ->
          bytes.length == 2 && bytes[0] == 'O' && bytes[1] == 'K'
              ? RespSimpleString.OK
              : RespSimpleString.wrap(bytes);
      case ERROR -> RespError.wrap(bytes);
      case BIG_NUMBER -> RespBigNumber.wrap(bytes);
      case BULK_ERROR -> RespBulkError.wrap(bytes);
      case VERBATIM_STRING ->
          RespVerbatimString.wrap(
              new String(bytes, 0, 3, ISO_8859_1),
              Arrays.copyOfRange(bytes, VerbatimFormat.PREFIX_LENGTH, bytes.length));
      default -> RespBulkString.wrap(bytes);
    };
  }
}
