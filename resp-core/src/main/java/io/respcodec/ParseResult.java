package io.respcodec;

/** What a parser makes of a buffer: a whole {@link RespValue}, or {@link Incomplete}. */
public sealed interface ParseResult permits RespValue, Incomplete {}
