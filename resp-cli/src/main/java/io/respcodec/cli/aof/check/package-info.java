/** {@code aof check}: prints the report of {@code AofCheck} as text or JSON. */
@NullMarked
package io.respcodec.cli.aof.check;

import org.jspecify.annotations.NullMarked;
