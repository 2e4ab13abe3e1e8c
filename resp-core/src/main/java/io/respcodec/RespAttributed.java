package io.respcodec;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A value with the attributes that precede it: {@code |1\r\n+ttl\r\n:60\r\n:3\r\n}. Attributes can
 * occur at any depth of a reply. Inside an aggregate, a value and its attributes count as one
 * element. In RESP2 only the value is sent.
 *
 * @param attributes what the server says about the value
 * @param value the reply or element itself
 */
public record RespAttributed(RespMap attributes, RespValue value) implements RespValue {
  /** Checks that neither part is null. */
  public RespAttributed {
    requireNonNull(attributes, "attributes");
    requireNonNull(value, "value");
  }

  /** Returns {@code value} with {@code attributes}. */
  public static RespAttributed of(RespMap attributes, RespValue value) {
    return new RespAttributed(attributes, value);
  }

  @Override
  public RespType type() {
    return RespType.ATTRIBUTED;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RespAttributed that && Trees.equal(this, that);
  }

  @Override
  public int hashCode() {
    return Trees.hash(this);
  }

  @Override
  public String toString() {
    return ValueText.of(this);
  }
}
