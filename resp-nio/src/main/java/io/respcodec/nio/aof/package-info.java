/**
 * Append-only files as Redis 6.2 to 8.8 and Valkey 8 and 9 keep them: a single file, or a manifest
 * with a base and incremental files. {@link io.respcodec.nio.aof.AofReader} reads them and {@link
 * io.respcodec.nio.aof.AofWriter} writes them. It is the public face of the unexported packages
 * beside it.
 */
@NullMarked
package io.respcodec.nio.aof;

import org.jspecify.annotations.NullMarked;
