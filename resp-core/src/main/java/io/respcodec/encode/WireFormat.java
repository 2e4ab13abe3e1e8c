package io.respcodec.encode;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespAttributed;
import io.respcodec.RespBoolean;
import io.respcodec.RespBulkString;
import io.respcodec.RespBytes;
import io.respcodec.RespDouble;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespSequence;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.RespVerbatimString;
import io.respcodec.RespVersion;
import io.respcodec.internal.Ascii;
import io.respcodec.internal.Digits;
import io.respcodec.internal.DoubleFormatter;
import io.respcodec.internal.TreeWalk;
import io.respcodec.internal.VerbatimFormat;

/** How each type is written in RESP3, and how it is downgraded to RESP2. */
enum WireFormat {
  RESP2,
  RESP3;

  static WireFormat of(RespVersion version) {
    return requireNonNull(version, "version") == RespVersion.RESP3 ? RESP3 : RESP2;
  }

  void value(RespValue root, Output out, TreeWalk walk) {
    for (RespValue next = root; next != null; next = walk.next()) {
      if (next instanceof RespBulkString string) {
        out.bulk(string);
      } else {
        head(sent(next), out, walk);
      }
    }
  }

  /** Writes a scalar, or writes an aggregate's header and queues its children. */
  private void head(RespValue value, Output out, TreeWalk walk) {
    switch (value.type()) {
      case SIMPLE_STRING -> line('+', (RespBytes) value, out);
      case ERROR -> line('-', (RespBytes) value, out);
      case INTEGER -> out.number(':', ((RespInteger) value).value());
      case BULK_STRING -> blob('$', (RespBytes) value, out);
      case NULL -> nothing((RespNull) value, out);
      case BOOLEAN -> bool(((RespBoolean) value).value(), out);
      case DOUBLE -> real(((RespDouble) value).value(), out);
      case BIG_NUMBER -> bigNumber((RespBytes) value, out);
      case BULK_ERROR -> bulkError((RespBytes) value, out);
      case VERBATIM_STRING -> {
        var verbatim = (RespVerbatimString) value;
        verbatimHeader(verbatim.format(), verbatim.length(), out);
        out.bytes(verbatim);
        out.crlf();
      }
      case ARRAY, SET, PUSH -> header(typeByte(value.type()), ((RespSequence) value).size(), out);
      case MAP -> header('%', ((RespMap) value).size(), out);
      case ATTRIBUTED -> {
        // Attributes are a map under another type byte, so the map's own header is passed over.
        walk.enter(value);
        var attributes = (RespMap) requireNonNull(walk.next());
        out.number('|', attributes.size());
        walk.enter(attributes);
        return;
      }
    }
    walk.enter(value);
  }

  static char typeByte(RespType aggregate) {
    return switch (aggregate) {
      case MAP -> '%';
      case SET -> '~';
      case PUSH -> '>';
      default -> '*';
    };
  }

  /** Returns exactly how many bytes {@link #value} writes. */
  long length(RespValue root, TreeWalk walk) {
    long length = 0;
    for (RespValue next = root; next != null; next = walk.next()) {
      if (next instanceof RespBulkString string) {
        length += blobLength(string.length());
      } else {
        RespValue value = sent(next);
        length += headLength(value);
        walk.enter(value);
      }
    }
    return length;
  }

  private long headLength(RespValue value) {
    boolean resp3 = this == RESP3;
    long bytes = value instanceof RespBytes string ? string.length() : 0;
    return switch (value.type()) {
      case SIMPLE_STRING, ERROR -> bytes + 3;
      case INTEGER -> numberLength(((RespInteger) value).value());
      case BULK_STRING -> blobLength(bytes);
      case NULL -> resp3 ? 3 : 5;
      case BOOLEAN -> 4;
      case DOUBLE -> {
        int text =
            DoubleFormatter.format(value.asDouble(), new byte[DoubleFormatter.MAX_LENGTH], 0);
        yield resp3 ? text + 3 : blobLength(text);
      }
      case BIG_NUMBER -> resp3 ? bytes + 3 : blobLength(bytes);
      case BULK_ERROR -> resp3 ? blobLength(bytes) : bytes + 3;
      case VERBATIM_STRING -> blobLength(resp3 ? bytes + VerbatimFormat.PREFIX_LENGTH : bytes);
      case ARRAY, SET, PUSH -> numberLength(((RespSequence) value).size());
      case MAP -> numberLength(((RespMap) value).size() * (resp3 ? 1L : 2L));
      case ATTRIBUTED -> 0;
    };
  }

  private RespValue sent(RespValue value) {
    return this == RESP2 && value instanceof RespAttributed ? value.withoutAttributes() : value;
  }

  /** Writes the header of an array, set or push of {@code count} values, or of a map's pairs. */
  void header(char type, int count, Output out) {
    if (this == RESP3) {
      out.number(type, count);
    } else {
      out.number('*', type == '%' ? 2L * count : count);
    }
  }

  void nothing(RespNull kind, Output out) {
    if (this == RESP3) {
      out.put('_');
      out.crlf();
    } else {
      out.number(kind == RespNull.ARRAY ? '*' : '$', -1);
    }
  }

  void bool(boolean value, Output out) {
    if (this == RESP3) {
      out.put('#');
      out.put(value ? 't' : 'f');
      out.crlf();
    } else {
      out.number(':', value ? 1 : 0);
    }
  }

  void real(double value, Output out) {
    out.real(value, this == RESP3);
  }

  void verbatimHeader(String format, long length, Output out) {
    int packed = VerbatimFormat.pack(format);
    if (this == RESP3) {
      out.number('=', length + VerbatimFormat.PREFIX_LENGTH);
      out.put(packed);
      out.put(packed >> 8);
      out.put(packed >> 16);
      out.put(':');
    } else {
      out.number('$', length);
    }
  }

  private void bigNumber(RespBytes text, Output out) {
    if (this == RESP3) {
      line('(', text, out);
    } else {
      blob('$', text, out);
    }
  }

  private void bulkError(RespBytes text, Output out) {
    if (this == RESP3) {
      blob('!', text, out);
      return;
    }
    out.put('-');
    for (int i = 0; i < text.length(); i++) {
      out.put(Ascii.isLineBreak(text.byteAt(i)) ? ' ' : text.byteAt(i));
    }
    out.crlf();
  }

  private static void line(char type, RespBytes text, Output out) {
    out.put(type);
    out.bytes(text);
    out.crlf();
  }

  private static void blob(char type, RespBytes payload, Output out) {
    out.number(type, payload.length());
    out.bytes(payload);
    out.crlf();
  }

  static long numberLength(long number) {
    return Digits.size(number) + 3L;
  }

  static long blobLength(long payload) {
    return numberLength(payload) + payload + 2;
  }
}
