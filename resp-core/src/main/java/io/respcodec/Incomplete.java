package io.respcodec;

/**
 * No whole value yet. All the input was consumed, so the caller may clear and refill its buffer.
 */
public enum Incomplete implements ParseResult {
  /** The only instance. */
  INSTANCE
}
