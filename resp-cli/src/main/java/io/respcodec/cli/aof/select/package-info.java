/** The flags that {@code dump} and {@code filter} share, and the advice that names those flags. */
@NullMarked
package io.respcodec.cli.aof.select;

import org.jspecify.annotations.NullMarked;
