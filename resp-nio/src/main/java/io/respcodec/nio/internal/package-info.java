/**
 * The way in to a reader, for the command line. It is not exported, and knows nothing of {@code
 * aof}.
 */
@NullMarked
package io.respcodec.nio.internal;

import org.jspecify.annotations.NullMarked;
