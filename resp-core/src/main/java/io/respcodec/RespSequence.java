package io.respcodec;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * The base class of arrays, sets and pushes. The elements keep the order in which they were sent,
 * and duplicates are kept. Two sequences are equal only if their elements are in the same order,
 * even if they are sets.
 */
public abstract sealed class RespSequence implements Iterable<RespValue>
    permits RespArray, RespSet, RespPush {
  final RespValue[] elements;

  RespSequence(RespValue[] elements) {
    this.elements = elements;
  }

  /** Returns the number of elements. */
  public final int size() {
    return elements.length;
  }

  /** Returns the element at {@code index}. */
  public final RespValue get(int index) {
    return elements[index];
  }

  @Override
  public final Iterator<RespValue> iterator() {
    return Arrays.asList(elements).iterator();
  }

  @Override
  public final boolean equals(@Nullable Object other) {
    return other instanceof RespSequence && Trees.equal((RespValue) this, (RespValue) other);
  }

  @Override
  public final int hashCode() {
    return Trees.hash((RespValue) this);
  }

  @Override
  public final String toString() {
    return ValueText.of((RespValue) this);
  }

  static RespValue[] copy(Collection<? extends RespValue> elements) {
    return elements.toArray(new RespValue[0]);
  }

  static RespValue[] requireEach(RespValue[] elements) {
    for (RespValue element : elements) {
      requireNonNull(element, "an element is null; use RespNull");
    }
    return elements;
  }
}
