package io.respcodec.encode;

import java.util.ArrayList;
import java.util.List;

/**
 * The forms whose end a writer has to find: strings and aggregates of unknown size, and in RESP2
 * attributes. Unless they are streamed, their bytes are held back, and at the end either get their
 * header or, for attributes, are dropped.
 */
final class OpenForms {
  private static final char ATTRIBUTES = '|';
  private static final char STRING = '$';

  private static final class Form {
    char type;
    long start;

    /** The values written directly inside it. */
    long count;

    /** The values that the counted aggregates inside it still need. */
    long owed;
  }

  private final OutputQueue queue;

  /** The first {@link #depth} are open; the rest are kept for reuse. */
  private final List<Form> forms = new ArrayList<>();

  private int depth;
  private boolean resp2;
  boolean streaming;

  OpenForms(OutputQueue queue) {
    this.queue = queue;
  }

  boolean isEmpty() {
    return depth == 0;
  }

  /** Counts a value, or a header that {@code children} more values belong to. */
  void wrote(long children) {
    Form form = innermost();
    if (form.type == STRING) {
      throw new IllegalStateException(
          "a streamed string takes only chunks; call endString() first");
    }
    if (form.owed > 0) {
      form.owed--;
    } else {
      form.count++;
    }
    form.owed += children;
    if (form.type == ATTRIBUTES && form.owed == 0) {
      queue.truncate(form.start);
      close();
    }
  }

  void attributes(int pairs, Forms version) {
    if (version == Forms.RESP3) {
      queue.number(ATTRIBUTES, pairs);
      if (depth > 0) {
        innermost().owed += 2L * pairs;
      }
    } else if (pairs > 0) {
      open(ATTRIBUTES, version).owed = 2L * pairs;
    }
  }

  void begin(char type, Forms version) {
    open(type, version);
    if (!holdsBack()) {
      queue.put(type);
      queue.put('?');
      queue.crlf();
    }
  }

  void chunk(byte[] bytes, int offset, int length) {
    requireOpen(true);
    if (holdsBack()) {
      queue.bytes(bytes, offset, length);
    } else if (length > 0) {
      queue.number(';', length);
      queue.bytes(bytes, offset, length);
      queue.crlf();
    }
  }

  void endString() {
    Form form = requireOpen(true);
    if (holdsBack()) {
      queue.insertHeader(form.start, '$', queue.written() - form.start);
      queue.crlf();
    } else {
      queue.number(';', 0);
    }
    close();
  }

  void endAggregate() {
    Form form = requireOpen(false);
    if (form.owed > 0 || (form.type == '%' && form.count % 2 == 1)) {
      throw new IllegalStateException("the streamed aggregate's last element is unfinished");
    }
    if (resp2) {
      queue.insertHeader(form.start, '*', form.count);
    } else if (holdsBack()) {
      queue.insertHeader(form.start, form.type, form.type == '%' ? form.count / 2 : form.count);
    } else {
      queue.put('.');
      queue.crlf();
    }
    close();
  }

  void clear() {
    depth = 0;
    queue.holdNothing();
  }

  private boolean holdsBack() {
    return resp2 || !streaming;
  }

  private Form open(char type, Forms version) {
    resp2 = version == Forms.RESP2;
    if (depth == 0 && holdsBack()) {
      queue.holdFrom(queue.written());
    }
    if (depth == forms.size()) {
      forms.add(new Form());
    }
    Form form = forms.get(depth++);
    form.type = type;
    form.start = queue.written();
    form.count = 0;
    form.owed = 0;
    return form;
  }

  private void close() {
    if (--depth == 0) {
      queue.holdNothing();
    }
  }

  private Form requireOpen(boolean string) {
    if (depth == 0 || (innermost().type == STRING) != string) {
      throw new IllegalStateException(
          "no streamed " + (string ? "string" : "aggregate") + " is open");
    }
    return innermost();
  }

  private Form innermost() {
    return forms.get(depth - 1);
  }
}
