package io.respcodec.decode;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Turns one reply into an object of yours. The same mapper works with {@link ReplyParser#read}, on
 * a blocking {@code RespInput} and in the Netty client.
 *
 * <pre>{@code
 * ReplyMapper<Page> page = reply -> {   // SCAN answers [cursor, [key, key, ...]]
 *   reply.nextCount();
 *   return new Page(reply.nextString(), reply.nextStringList());
 * };
 * }</pre>
 *
 * <p>A mapper cannot affect how later replies are read. Any part of the reply that the mapper
 * leaves unread is skipped, even if the mapper throws. A mapper cannot read past the end of its
 * reply.
 */
@FunctionalInterface
public interface ReplyMapper<T extends @Nullable Object> {
  /**
   * Converts the reply to an object. This method need not read the whole reply. The reader is valid
   * only during this call.
   */
  T map(RespReader reply) throws IOException;
}
