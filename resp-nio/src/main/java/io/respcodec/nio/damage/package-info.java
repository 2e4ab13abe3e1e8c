/**
 * Finds commands among damaged bytes, and decides whether it is safe to truncate a log. Only {@code
 * resp-tools} can use this package. Of {@code aof} it imports only the exception.
 */
@NullMarked
package io.respcodec.nio.damage;

import org.jspecify.annotations.NullMarked;
