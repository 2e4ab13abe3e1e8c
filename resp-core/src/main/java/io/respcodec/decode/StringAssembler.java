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

  /** The final array, where the declared length is near enough to what has arrived. */
  private byte @Nullable [] exact;

  private int size;

  /** Takes the piece in hand, and returns the value if that was its last. */
  @Nullable RespValue add(RespToken kind, Token token, ByteBuffer buffer) {
    if (token.has(Token.WHOLE)) {
      return value(kind, Copies.of(buffer, token.start, token.length));
    }
    if (token.has(Token.FIRST_PIECE)
        && token.number != Token.UNKNOWN
        && token.number - token.length <= Scratch.BLOCK) {
      exact = Copies.padded(buffer, token.start, token.length, (int) token.number);
      size = token.length;
    } else if (exact == null) {
      pieces.append(buffer, token.start, token.length);
    } else {
      buffer.get(token.start, exact, size, token.length);
      size += token.length;
    }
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
