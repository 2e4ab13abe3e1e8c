package io.respcodec.testing;

import static io.respcodec.testing.Bytes.latin1;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;

/**
 * A real server's RESP2 reply. It is read without the codec, whose own tests depend on this module.
 *
 * @param type the reply's first byte, or {@code _} for a null
 * @param text the content of anything but an array, as Latin-1
 */
public record Reply(char type, String text, List<Reply> items) {
  static Reply read(InputStream in) throws IOException {
    var header = new StringBuilder();
    for (int next; (next = in.read()) != '\n'; header.append((char) next)) {
      if (next < 0) {
        throw new EOFException("the server closed the connection");
      }
    }
    char type = header.charAt(0);
    String line = header.substring(1, header.length() - 1);
    if (type != '$' && type != '*') {
      return new Reply(type, line, List.of());
    }
    int length = Integer.parseInt(line);
    if (length < 0) {
      return new Reply('_', "(nil)", List.of());
    }
    if (type == '$') {
      String text = latin1(in.readNBytes(length));
      in.skipNBytes(2);
      return new Reply(type, text, List.of());
    }
    List<Reply> items = new ArrayList<>();
    while (items.size() < length) {
      items.add(read(in));
    }
    return new Reply(type, "", items);
  }

  public boolean isError() {
    return type == '-';
  }

  /** Returns this reply, or fails the test if it is an error. */
  public Reply orFail() {
    return expect(!isError(), "success");
  }

  public String asString() {
    return expect(type == '+' || type == '$', "a string").text;
  }

  public long asLong() {
    return Long.parseLong(expect(type == ':', "an integer").text);
  }

  public List<Reply> asList() {
    return expect(type == '*', "an array").items;
  }

  private Reply expect(boolean condition, String expected) {
    if (!condition) {
      throw new AssertionError("expected " + expected + ", but the server replied " + type + this);
    }
    return this;
  }

  @Override
  public String toString() {
    return type == '*' ? items.toString() : text;
  }
}
