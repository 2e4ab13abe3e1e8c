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
 * <p>A mapper cannot shift a later reply. What it leaves unread is skipped, also if it throws, and
 * it cannot read past the end of its reply.
 */
@FunctionalInterface
public interface ReplyMapper<T extends @Nullable Object> {
  /** Reads as much of the reply as it needs. The reader is valid only during this call. */
  T map(RespReader reply) throws IOException;
}
