package io.respcodec.encode;

import java.util.ArrayList;
import java.util.List;

/**
 * What a writer should send, worked out with plain strings. Copy it to try a call or keep a mark.
 */
final class WriterModel {
  /** Thrown for a call that the writer must refuse. */
  static final class Refused extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }

  /** An open form: '$' or an aggregate of unknown size, 's' a sized string, '|' attributes. */
  record Form(char type, int id, int start, long count, long owed) {}

  private final boolean resp3;
  private final boolean streams;
  final List<Form> forms = new ArrayList<>();
  String text = "";

  WriterModel(boolean resp3, boolean streaming) {
    this.resp3 = resp3;
    this.streams = resp3 && streaming;
  }

  WriterModel copy() {
    var copy = new WriterModel(resp3, streams);
    copy.forms.addAll(forms);
    copy.text = text;
    return copy;
  }

  /** Returns the length of the text that may be sent. */
  int ready() {
    return forms.isEmpty() || streams || forms.get(0).type == 's'
        ? text.length()
        : forms.get(0).start;
  }

  void value(String wire, long children) {
    require(!inString());
    text += wire;
    count(children);
  }

  void raw(String wire, int values) {
    require(!inString() && (forms.isEmpty() || top().type != '|'));
    text += wire;
    for (int i = 0; i < values; i++) {
      count(0);
    }
  }

  void attributes(int pairs, int id) {
    value(resp3 ? "|" + pairs + "\r\n" : "", resp3 ? 2L * pairs + 1 : 1);
    if (!resp3 && pairs > 0) {
      forms.add(new Form('|', id, text.length(), 0, 2L * pairs));
    }
  }

  void begin(char type, int id, int length) {
    require(!inString());
    forms.add(new Form(type, id, text.length(), 0, length));
    text += type == 's' ? "$" + length + "\r\n" : streams ? type + "?\r\n" : "";
  }

  void chunk(String piece) {
    require(inString());
    Form form = top();
    if (form.type == 's') {
      require(piece.length() <= form.owed);
      replace(0, form.owed - piece.length());
    }
    boolean framed = form.type == '$' && streams && !piece.isEmpty();
    text += framed ? ";" + piece.length() + "\r\n" + piece + "\r\n" : piece;
  }

  void end(boolean string) {
    require(!forms.isEmpty() && inString() == string);
    Form form = forms.remove(forms.size() - 1);
    require(form.owed == 0 && (form.type != '%' || form.count % 2 == 0));
    String body = text.substring(form.start);
    if (form.type == 's') {
      body += "\r\n";
    } else if (streams) {
      body += string ? ";0\r\n" : ".\r\n";
    } else if (string) {
      body = "$" + body.length() + "\r\n" + body + "\r\n";
    } else {
      long size = resp3 && form.type == '%' ? form.count / 2 : form.count;
      body = (resp3 ? form.type : '*') + Long.toString(size) + "\r\n" + body;
    }
    text = text.substring(0, form.start) + body;
    count(0);
  }

  private void count(long children) {
    if (forms.isEmpty()) {
      return;
    }
    Form form = top();
    replace(form.count + (form.owed == 0 ? 1 : 0), Math.max(form.owed - 1, 0) + children);
    if (form.type == '|' && top().owed == 0) {
      forms.remove(forms.size() - 1);
      text = text.substring(0, form.start);
    }
  }

  private void replace(long count, long owed) {
    Form form = top();
    forms.set(forms.size() - 1, new Form(form.type, form.id, form.start, count, owed));
  }

  private boolean inString() {
    return !forms.isEmpty() && (top().type == '$' || top().type == 's');
  }

  Form top() {
    return forms.get(forms.size() - 1);
  }

  static void require(boolean allowed) {
    if (!allowed) {
      throw new Refused();
    }
  }
}
