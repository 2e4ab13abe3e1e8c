/** {@code aof stats}: counts what fills an AOF, in bounded memory. */
@NullMarked
package io.respcodec.cli.aof.stats;

import org.jspecify.annotations.NullMarked;
