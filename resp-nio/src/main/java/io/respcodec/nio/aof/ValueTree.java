package io.respcodec.nio.aof;

import io.respcodec.RespArray;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespSet;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.nio.rdb.ValueForm;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Builds a value from its pieces. */
final class ValueTree implements ValueForm.Sink {
  private record Open(RespType type, List<RespValue> children) {}

  private final Deque<Open> open = new ArrayDeque<>();
  RespValue root = RespNull.NULL;

  @Override
  public void open(RespType type) {
    open.push(new Open(type, new ArrayList<>()));
  }

  @Override
  public void add(RespValue value) {
    if (open.isEmpty()) {
      root = value;
    } else {
      open.element().children().add(value);
    }
  }

  @Override
  public void end() {
    Open closed = open.pop();
    RespValue[] children = closed.children().toArray(RespValue[]::new);
    add(
        switch (closed.type()) {
          case MAP -> RespMap.wrap(children);
          case SET -> RespSet.wrap(children);
          default -> RespArray.wrap(children);
        });
  }
}
