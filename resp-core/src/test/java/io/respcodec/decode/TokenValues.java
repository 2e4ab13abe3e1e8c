package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;

import io.respcodec.Incomplete;
import io.respcodec.ParseResult;
import io.respcodec.RespArray;
import io.respcodec.RespAttributed;
import io.respcodec.RespBigNumber;
import io.respcodec.RespBoolean;
import io.respcodec.RespBulkError;
import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.RespError;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespPush;
import io.respcodec.RespSet;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.RespVerbatimString;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;

/** Builds values from tokens through the public accessors alone, and checks what each says. */
final class TokenValues {
  private record Open(RespToken kind, long expected, List<RespValue> children) {}

  private final RespTokenizer tokens;
  private final Deque<Open> open = new ArrayDeque<>();
  private ByteArrayOutputStream string;

  TokenValues(RespTokenizer tokens) {
    this.tokens = tokens;
  }

  ParseResult read(ByteBuffer buffer) {
    for (RespToken token; (token = tokens.next(buffer)) != RespToken.INCOMPLETE; ) {
      RespValue value = valueOf(token, buffer);
      while (value != null && !open.isEmpty()) {
        Open parent = open.element();
        parent.children().add(value);
        value = parent.children().size() == parent.expected() ? build(open.pop()) : null;
      }
      if (tokens.depth() != open.size() || tokens.frameEnded() != (value != null)) {
        throw new AssertionError("depth or frameEnded is wrong after " + token);
      }
      if (value != null) {
        return value;
      }
    }
    return Incomplete.INSTANCE;
  }

  private RespValue valueOf(RespToken token, ByteBuffer buffer) {
    if (tokens.firstPiece() != (string == null)) {
      throw new AssertionError("firstPiece is wrong for " + token);
    }
    string = tokens.firstPiece() ? new ByteArrayOutputStream() : string;
    for (int i = 0; i < tokens.length(); i++) {
      string.write(buffer.get(tokens.start() + i));
    }
    if (!tokens.lastPiece()) {
      return null;
    }
    byte[] bytes = string.toByteArray();
    string = null;
    return switch (token) {
      case SIMPLE_STRING -> RespSimpleString.of(bytes);
      case ERROR -> RespError.of(bytes);
      case BULK_STRING -> RespBulkString.of(bytes);
      case BULK_ERROR -> RespBulkError.of(bytes);
      case BIG_NUMBER -> RespBigNumber.wrap(bytes);
      case VERBATIM_STRING ->
          RespVerbatimString.of(latin1(bytes).substring(0, 3), latin1(latin1(bytes).substring(4)));
      case INTEGER -> RespInteger.of(tokens.longValue());
      case DOUBLE -> RespDouble.of(tokens.doubleValue());
      case BOOLEAN -> RespBoolean.of(tokens.booleanValue());
      case NULL -> tokens.nullValue();
      case END -> build(open.pop());
      case MAP -> begin(token, 2L * tokens.count());
      case ATTRIBUTES -> begin(token, 2L * tokens.count() + 1);
      default -> begin(token, tokens.count());
    };
  }

  private RespValue begin(RespToken kind, long expected) {
    open.push(new Open(kind, expected, new ArrayList<>()));
    return expected == 0 ? build(open.pop()) : null;
  }

  private static RespValue build(Open aggregate) {
    RespValue[] children = aggregate.children().toArray(RespValue[]::new);
    int last = children.length - 1;
    return switch (aggregate.kind()) {
      case MAP -> RespMap.of(children);
      case SET -> RespSet.of(children);
      case PUSH -> RespPush.of(children);
      case ATTRIBUTES ->
          RespAttributed.of(RespMap.of(Arrays.copyOf(children, last)), children[last]);
      default -> RespArray.of(children);
    };
  }
}
