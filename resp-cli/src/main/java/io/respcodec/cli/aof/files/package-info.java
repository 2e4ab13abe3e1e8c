/** Opens an AOF, and writes a new one. It imports no other package of {@code aof}. */
@NullMarked
package io.respcodec.cli.aof.files;

import org.jspecify.annotations.NullMarked;
