package io.respcodec;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import org.jspecify.annotations.Nullable;

/**
 * A hash map from values, in the order of insertion. A peer can choose values of any kinds whose
 * hashes collide. {@link LinkedHashMap} stays fast then only if all its keys are of one comparable
 * class, so each is wrapped in one.
 */
final class ValueTable extends AbstractMap<RespValue, RespValue> {
  private record Key(RespValue value) implements Comparable<Key> {
    @Override
    public int compareTo(Key other) {
      return Trees.compare(value, other.value);
    }
  }

  private final Map<Key, RespValue> table = new LinkedHashMap<>();

  void add(RespValue key, RespValue value) {
    table.put(new Key(key), value);
  }

  @Override
  public @Nullable RespValue get(@Nullable Object key) {
    return key instanceof RespValue value ? table.get(new Key(value)) : null;
  }

  @Override
  public boolean containsKey(@Nullable Object key) {
    return get(key) != null;
  }

  @Override
  public Set<Entry<RespValue, RespValue>> entrySet() {
    return new AbstractSet<>() {
      @Override
      public Iterator<Entry<RespValue, RespValue>> iterator() {
        return table.entrySet().stream()
            .map(entry -> Map.entry(entry.getKey().value(), entry.getValue()))
            .iterator();
      }

      @Override
      public boolean contains(@Nullable Object other) {
        return other instanceof Entry<?, ?> entry
            && entry.getValue() instanceof RespValue value
            && value.equals(get(entry.getKey()));
      }

      @Override
      public int size() {
        return table.size();
      }

      @Override
      public Spliterator<Entry<RespValue, RespValue>> spliterator() {
        return Spliterators.spliterator(this, Spliterator.ORDERED | Spliterator.DISTINCT);
      }
    };
  }

  @Override
  public Set<RespValue> keySet() {
    return new AbstractSet<>() {
      @Override
      public Iterator<RespValue> iterator() {
        return table.keySet().stream().map(Key::value).iterator();
      }

      @Override
      public boolean contains(@Nullable Object key) {
        return containsKey(key);
      }

      @Override
      public int size() {
        return table.size();
      }

      @Override
      public Spliterator<RespValue> spliterator() {
        return Spliterators.spliterator(this, Spliterator.ORDERED | Spliterator.DISTINCT);
      }
    };
  }

  @Override
  public Collection<RespValue> values() {
    return table.values();
  }
}
