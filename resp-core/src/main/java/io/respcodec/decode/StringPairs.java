package io.respcodec.decode;

import java.util.AbstractList;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Lets the code that fills a list of strings fill a map. It takes keys and values in turn. */
final class StringPairs extends AbstractList<@Nullable Object> {
  final Map<@Nullable String, @Nullable String> map;
  private @Nullable String key;
  private int size;

  StringPairs(int pairs) {
    map = new LinkedHashMap<>(pairs * 4 / 3 + 1);
  }

  static IllegalStateException oddSize(int size) {
    return new IllegalStateException(
        "expected a map, or an array of even size, but was an array of " + size);
  }

  @Override
  public boolean add(@Nullable Object text) {
    if (size++ % 2 == 0) {
      key = (String) text;
    } else {
      map.put(key, (String) text);
    }
    return true;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public Object get(int index) {
    throw new UnsupportedOperationException();
  }
}
