/**
 * {@code aof stats}: counts what fills an AOF, in bounded memory. Keys are told apart by their
 * length and their first 256 bytes.
 */
@NullMarked
package io.respcodec.cli.aof.stats;

import org.jspecify.annotations.NullMarked;
