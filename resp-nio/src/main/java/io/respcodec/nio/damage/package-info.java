/**
 * Finds commands among damaged bytes, and decides whether it is safe to truncate a log. Only {@code
 * resp-tools} can use this package, and it does not import {@code aof}.
 */
@NullMarked
package io.respcodec.nio.damage;

import org.jspecify.annotations.NullMarked;
