package io.respcodec;

import io.respcodec.internal.StringRun;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.RandomAccess;

/**
 * A view of an aggregate's content, which is a {@code RespValue[]} or a {@link StringRun}. One
 * field for both keeps an aggregate at 16 bytes.
 */
final class Elements extends AbstractList<RespValue> implements RandomAccess {
  private final Object content;

  Elements(Object content) {
    this.content = content;
  }

  static int size(Object content) {
    return content instanceof StringRun run ? run.count : ((RespValue[]) content).length;
  }

  static RespValue[] array(Object content) {
    return content instanceof StringRun run ? run.values() : (RespValue[]) content;
  }

  @Override
  public int size() {
    return size(content);
  }

  @Override
  public RespValue get(int index) {
    return array(content)[index];
  }

  @Override
  public Iterator<RespValue> iterator() {
    return content instanceof StringRun run
        ? run.iterator()
        : Arrays.asList((RespValue[]) content).iterator();
  }
}
