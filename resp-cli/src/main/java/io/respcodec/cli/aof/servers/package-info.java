/**
 * What differs between servers: {@code Rules} is the table, and {@code CommandStream} writes an AOF
 * as the commands that one of them takes. It imports no command.
 */
@NullMarked
package io.respcodec.cli.aof.servers;

import org.jspecify.annotations.NullMarked;
