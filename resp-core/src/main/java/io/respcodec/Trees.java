package io.respcodec;

import static java.util.Objects.requireNonNull;

import io.respcodec.internal.TreeWalk;
import java.util.Arrays;

/** Equality, order and hashing of aggregates, without recursion. */
final class Trees {
  private Trees() {}

  static boolean equal(RespValue first, RespValue second) {
    return compare(first, second) == 0;
  }

  /** Puts all values in one order, which agrees with {@code equals} and means nothing else. */
  static int compare(RespValue first, RespValue second) {
    var left = new TreeWalk();
    var right = new TreeWalk();
    RespValue b = second;
    for (RespValue a = first; a != null; a = left.next()) {
      int order = compareHeads(a, requireNonNull(b));
      if (order != 0) {
        return order;
      }
      left.enter(a);
      right.enter(b);
      b = right.next();
    }
    return 0;
  }

  private static int compareHeads(RespValue a, RespValue b) {
    if (a.type() != b.type()) {
      return a.type().compareTo(b.type());
    }
    if (a instanceof RespBytes left && b instanceof RespBytes right) {
      int order = Integer.compare(left.tag(), right.tag());
      return order != 0 ? order : Arrays.compare(left.bytes, right.bytes);
    }
    return switch (a.type()) {
      case INTEGER, BOOLEAN -> Long.compare(a.asLong(), b.asLong());
      case DOUBLE -> Double.compare(a.asDouble(), b.asDouble());
      case NULL -> ((RespNull) a).compareTo((RespNull) b);
      default -> Integer.compare(TreeWalk.childCount(a), TreeWalk.childCount(b));
    };
  }

  static int hash(RespValue root) {
    var walk = new TreeWalk();
    int hash = 1;
    for (RespValue value = root; value != null; value = walk.next()) {
      int children = TreeWalk.childCount(value);
      hash =
          31 * hash + (children < 0 ? value.hashCode() : value.type().name().hashCode() + children);
      walk.enter(value);
    }
    return hash;
  }
}
