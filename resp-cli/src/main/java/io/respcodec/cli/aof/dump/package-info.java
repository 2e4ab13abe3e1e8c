/** {@code aof dump}: prints a selection as text, JSON or RESP. */
@NullMarked
package io.respcodec.cli.aof.dump;

import org.jspecify.annotations.NullMarked;
