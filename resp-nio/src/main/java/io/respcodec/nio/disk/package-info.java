/**
 * Durable changes to files, shared by the AOF writer and the offline tools: appending, fsync,
 * permissions, the writer's lock, and truncating a tail after saving it. {@code FileName} decides
 * what a file's name means, and {@code FileBytes} reads a file by offset, through a cache. This
 * package imports only the JDK.
 */
@NullMarked
package io.respcodec.nio.disk;

import org.jspecify.annotations.NullMarked;
