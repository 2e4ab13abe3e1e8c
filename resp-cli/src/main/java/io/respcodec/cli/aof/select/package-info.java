/**
 * The flags that choose a part of an AOF, and the reading that obeys them. It imports no command.
 */
@NullMarked
package io.respcodec.cli.aof.select;

import org.jspecify.annotations.NullMarked;
