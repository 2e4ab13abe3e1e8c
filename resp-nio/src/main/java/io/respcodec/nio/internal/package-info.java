/** Code that {@code resp-nio} shares with {@code resp-tools} and not with users. */
@NullMarked
package io.respcodec.nio.internal;

import org.jspecify.annotations.NullMarked;
