/** {@code aof filter}: writes a selection as a new AOF. */
@NullMarked
package io.respcodec.cli.aof.filter;

import org.jspecify.annotations.NullMarked;
