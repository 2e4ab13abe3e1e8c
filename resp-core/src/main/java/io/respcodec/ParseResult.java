package io.respcodec;

/** The result of parsing a buffer: either a complete {@link RespValue}, or {@link Incomplete}. */
public sealed interface ParseResult permits RespValue, Incomplete {}
