/**
 * Code that {@code resp-nio} shares with {@code resp-tools} and not with users. It does not import
 * the {@code aof} package, which imports it.
 */
@NullMarked
package io.respcodec.nio.internal;

import org.jspecify.annotations.NullMarked;
