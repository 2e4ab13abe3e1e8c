package io.respcodec;

/**
 * The result of parsing when the input does not yet hold a complete value. All the input was
 * consumed, so the caller may clear and refill its buffer.
 */
public enum Incomplete implements ParseResult {
  /** The only instance. */
  INSTANCE
}
