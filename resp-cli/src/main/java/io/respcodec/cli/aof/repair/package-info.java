/** {@code aof repair}: cuts a tail in place, or salvages into a new AOF. */
@NullMarked
package io.respcodec.cli.aof.repair;

import org.jspecify.annotations.NullMarked;
