package io.respcodec.internal;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespAttributed;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespSequence;
import io.respcodec.RespValue;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Visits a value's descendants in the order of the wire, on a stack of its own. An attributed value
 * has two children: its map, then its value. A finished walk holds nothing and can be used again.
 */
public final class TreeWalk {
  private static final int KEPT_DEPTH = 512;
  private static final RespValue[] NO_PARENTS = {};
  private static final int[] NO_INDEXES = {};

  // The innermost aggregate is in fields, so that a flat one needs no stack.
  private RespValue current = RespNull.NULL;
  private int index;
  private int count;

  private RespValue[] parents = NO_PARENTS;
  private int[] indexes = NO_INDEXES;
  private int depth;

  /** Returns how many children {@code value} has, or -1 if it is no aggregate. */
  public static int childCount(RespValue value) {
    if (value instanceof RespSequence sequence) {
      return sequence.size();
    }
    if (value instanceof RespMap map) {
      return 2 * map.size();
    }
    return value instanceof RespAttributed ? 2 : -1;
  }

  public static RespValue child(RespValue aggregate, int index) {
    if (aggregate instanceof RespSequence sequence) {
      return sequence.get(index);
    }
    if (aggregate instanceof RespMap map) {
      return index % 2 == 0 ? map.key(index / 2) : map.value(index / 2);
    }
    var attributed = (RespAttributed) aggregate;
    return index == 0 ? attributed.attributes() : attributed.value();
  }

  /** Makes the children of {@code value}, if it has any, come next. */
  public void enter(RespValue value) {
    int children = childCount(value);
    if (children <= 0) {
      return;
    }
    if (index < count) {
      if (depth == parents.length) {
        parents = Arrays.copyOf(parents, 2 * depth + 8);
        indexes = Arrays.copyOf(indexes, parents.length);
      }
      parents[depth] = current;
      indexes[depth++] = index;
    }
    current = value;
    index = 0;
    count = children;
  }

  /** Returns the next value, or null when all that was entered has been visited. */
  public @Nullable RespValue next() {
    if (index == count) {
      if (depth == 0) {
        clear();
        return null;
      }
      current = parents[--depth];
      parents[depth] = RespNull.NULL;
      index = indexes[depth];
      count = childCount(current);
    }
    return requireNonNull(child(current, index++), "a wrapped array was changed to hold a null");
  }

  /** Abandons the walk. */
  public void clear() {
    if (depth > 0 || parents.length > KEPT_DEPTH) {
      parents = NO_PARENTS;
      indexes = NO_INDEXES;
    }
    current = RespNull.NULL;
    index = 0;
    count = 0;
    depth = 0;
  }
}
