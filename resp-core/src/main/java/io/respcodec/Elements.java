package io.respcodec;

import io.respcodec.internal.StringRun;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * Reads an aggregate's content, which is a {@code RespValue[]} or a {@link StringRun}. One field
 * for both keeps an aggregate at 16 bytes.
 */
final class Elements {
  private Elements() {}

  static int size(Object content) {
    return content instanceof StringRun run ? run.size() : ((RespValue[]) content).length;
  }

  static RespValue get(Object content, int index) {
    return content instanceof StringRun run ? run.get(index) : ((RespValue[]) content)[index];
  }

  static List<RespValue> view(Object content) {
    return Collections.unmodifiableList(
        content instanceof StringRun run ? run : Arrays.asList((RespValue[]) content));
  }
}
