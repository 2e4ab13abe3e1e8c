package io.respcodec.vectors;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads the JSON of the vector file, so that this module needs no library. It gives maps, lists and
 * strings; a number or a boolean comes as its text.
 */
final class Json {
  private final String text;
  private int at;

  private Json(String text) {
    this.text = text;
  }

  static Object parse(String text) {
    return new Json(text).value();
  }

  private Object value() {
    if (take('{')) {
      Map<Object, Object> object = new HashMap<>();
      while (hasMore('}', object.isEmpty())) {
        Object name = value();
        expect(':');
        object.put(name, value());
      }
      return object;
    }
    if (take('[')) {
      List<Object> array = new ArrayList<>();
      while (hasMore(']', array.isEmpty())) {
        array.add(value());
      }
      return array;
    }
    if (Character.isLetterOrDigit(text.charAt(at))) {
      int start = at;
      while (Character.isLetterOrDigit(text.charAt(at))) {
        at++;
      }
      return text.substring(start, at);
    }
    return string();
  }

  private String string() {
    expect('"');
    var string = new StringBuilder();
    for (char c = text.charAt(at++); c != '"'; c = text.charAt(at++)) {
      if (c != '\\') {
        string.append(c);
      } else if (text.charAt(at) == 'u') {
        string.append((char) Integer.parseInt(text, at + 1, at + 5, 16));
        at += 5;
      } else {
        string.append("\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(text.charAt(at++))));
      }
    }
    return string.toString();
  }

  private boolean hasMore(char closer, boolean first) {
    if (take(closer)) {
      return false;
    }
    if (!first) {
      expect(',');
    }
    return true;
  }

  private void expect(char wanted) {
    if (!take(wanted)) {
      throw new IllegalStateException(
          "expected " + wanted + " at character " + at + " of the vectors");
    }
  }

  private boolean take(char wanted) {
    while (Character.isWhitespace(text.charAt(at))) {
      at++;
    }
    boolean found = text.charAt(at) == wanted;
    at += found ? 1 : 0;
    return found;
  }
}
