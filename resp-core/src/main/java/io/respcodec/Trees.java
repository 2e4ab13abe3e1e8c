package io.respcodec;

import static java.util.Objects.requireNonNull;

import io.respcodec.internal.TreeWalk;

/** Equality and hashing of aggregates, without recursion. */
final class Trees {
  private Trees() {}

  static boolean equal(RespValue first, RespValue second) {
    var left = new TreeWalk();
    var right = new TreeWalk();
    RespValue b = second;
    for (RespValue a = first; a != null; a = left.next()) {
      int children = TreeWalk.childCount(requireNonNull(b));
      if (a.type() != b.type()
          || (children < 0 ? !a.equals(b) : children != TreeWalk.childCount(a))) {
        return false;
      }
      left.enter(a);
      right.enter(b);
      b = right.next();
    }
    return true;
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
