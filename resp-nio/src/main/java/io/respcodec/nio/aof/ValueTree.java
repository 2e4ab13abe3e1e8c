package io.respcodec.nio.aof;

import io.respcodec.RespArray;
import io.respcodec.RespMap;
import io.respcodec.RespNull;
import io.respcodec.RespSet;
import io.respcodec.RespType;
import io.respcodec.RespValue;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.RdbException;
import io.respcodec.nio.rdb.StoredKey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Builds a value from its pieces. */
final class ValueTree implements ValueVisitor {
  private record Open(RespType type, List<RespValue> children) {}

  private final Deque<Open> open = new ArrayDeque<>();
  private RespValue root = RespNull.NULL;

  private ValueTree() {}

  /**
   * Decodes the value of {@code key}, whose payload is in memory.
   *
   * @throws RdbException if the value is damaged, or is a module's
   */
  static RespValue of(StoredKey key) throws RdbException {
    if (key.isModule()) {
      String detail = "only the module of type " + key.type() + " can read its value";
      throw new RdbException(AofException.Kind.UNSUPPORTED, 0, detail);
    }
    var tree = new ValueTree();
    try {
      VisitedValue value = new VisitedValue(tree).begin(key);
      Payload.readValue(key, value);
      value.end();
    } catch (RdbException e) {
      throw e;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return tree.root;
  }

  @Override
  public void begin(RespType type) {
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
