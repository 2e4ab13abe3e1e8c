package io.respcodec.internal;

import static java.util.Objects.requireNonNull;

import io.respcodec.ParseResult;
import io.respcodec.RespType;
import java.nio.ByteBuffer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Lets the typed reads of {@code resp-nio} share a stream with a {@code RespParser}. They take the
 * tokens that lie whole in their buffer, and leave all others to the parser's state machine.
 */
public abstract class ParserControl {
  private static volatile @Nullable Function<Object, ParserControl> factory;

  protected ParserControl() {}

  /** The parser's class calls this when it is initialized. */
  public static void register(Function<Object, ParserControl> controlOfParser) {
    factory = controlOfParser;
  }

  /** Returns the control of a {@code RespParser}, whose package this one may not import. */
  public static ParserControl of(Object parser) {
    return requireNonNull(factory).apply(parser);
  }

  public abstract ReplyStream stream();

  /** Parses as usual, but also stops, as incomplete, once there is an {@link #openHeader}. */
  public abstract ParseResult parseToHeader(ByteBuffer buffer);

  /**
   * Returns the type of the aggregate whose header is all that was read of the next value, apart
   * from its attributes. It returns null in any other state.
   */
  public abstract @Nullable RespType openHeader();

  /**
   * Forgets the open header and its attributes, and returns how many values it has. The parser then
   * returns each of them as a value of its own.
   */
  public abstract int enter();
}
