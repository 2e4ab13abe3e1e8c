package io.respcodec;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A RESP map, which keeps the order and any duplicate keys that were sent: {@code
 * %1\r\n+a\r\n:1\r\n}. A key can be any value. Two maps are equal only if their pairs are in the
 * same order. In RESP2 a map is sent as an array of alternating keys and values.
 *
 * <p>The keys are not hashed, so {@code get} does a linear search. For many lookups, use {@link
 * #toMap()}. If a key repeats, both methods use its last value.
 */
public final class RespMap implements RespValue {
  /** The keys and values in turn. */
  final RespValue[] elements;

  RespMap(RespValue[] elements) {
    this.elements = elements;
  }

  /**
   * Returns a map of alternating keys and values. The array is copied.
   *
   * @throws IllegalArgumentException if the last key has no value
   */
  public static RespMap of(RespValue... keysAndValues) {
    return wrap(RespSequence.copy(Arrays.asList(keysAndValues)));
  }

  /** Returns a copy of {@code map}, in its order. */
  public static RespMap of(Map<? extends RespValue, ? extends RespValue> map) {
    List<RespValue> flat = new ArrayList<>();
    map.forEach((key, value) -> Collections.addAll(flat, key, value));
    return wrap(RespSequence.copy(flat));
  }

  /**
   * Wraps an array of alternating keys and values without copying. The caller must never change the
   * array again.
   *
   * @throws NullPointerException if a key or a value is null. Use {@link RespNull} for a missing
   *     value.
   * @throws IllegalArgumentException if the last key has no value
   */
  public static RespMap wrap(RespValue[] keysAndValues) {
    if (keysAndValues.length % 2 != 0) {
      throw new IllegalArgumentException("the last key has no value");
    }
    return new RespMap(RespSequence.requireEach(keysAndValues));
  }

  /** Returns the number of pairs. */
  public int size() {
    return elements.length / 2;
  }

  /** Returns the key of the pair at {@code index}. */
  public RespValue key(int index) {
    return elements[2 * Objects.checkIndex(index, size())];
  }

  /** Returns the value of the pair at {@code index}. */
  public RespValue value(int index) {
    return elements[2 * Objects.checkIndex(index, size()) + 1];
  }

  /** Returns the value whose key equals {@code key}, or null if there is none. */
  public @Nullable RespValue get(RespValue key) {
    return find(key::equals);
  }

  /**
   * Returns the value whose key has the text {@code key}, or null if there is none. The key in the
   * map may be any type of string.
   */
  public @Nullable RespValue get(String key) {
    byte[] wanted = key.getBytes(UTF_8);
    return find(
        candidate ->
            !candidate.isError()
                && candidate.withoutAttributes() instanceof RespBytes text
                && Arrays.equals(text.bytes, wanted));
  }

  /** Copies the pairs into an unmodifiable hash map that keeps their order. */
  public Map<RespValue, RespValue> toMap() {
    var table = new ValueTable();
    for (int i = 0; i < size(); i++) {
      table.add(key(i), value(i));
    }
    return Collections.unmodifiableMap(table);
  }

  /**
   * Like {@link #toMap()}, but converts each key with {@link #asString()}.
   *
   * @throws IllegalStateException if a key is not a string
   */
  public Map<String, RespValue> toStringMap() {
    Map<String, RespValue> map = new LinkedHashMap<>();
    for (int i = 0; i < size(); i++) {
      map.put(key(i).asString(), value(i));
    }
    return Collections.unmodifiableMap(map);
  }

  @Override
  public RespType type() {
    return RespType.MAP;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RespMap that && Trees.equal(this, that);
  }

  @Override
  public int hashCode() {
    return Trees.hash(this);
  }

  @Override
  public String toString() {
    return ValueText.of(this);
  }

  private @Nullable RespValue find(Predicate<RespValue> matches) {
    for (int i = size() - 1; i >= 0; i--) {
      if (matches.test(key(i))) {
        return value(i);
      }
    }
    return null;
  }
}
