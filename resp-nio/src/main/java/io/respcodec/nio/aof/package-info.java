/**
 * Append-only files as Redis 6.2 to 8.6 and Valkey 8 and 9 keep them: a single file, or a manifest
 * with a base and incremental files. {@link io.respcodec.nio.aof.AofReader} reads them and {@link
 * io.respcodec.nio.aof.AofWriter} writes them. It imports only {@code resp-core}.
 */
@NullMarked
package io.respcodec.nio.aof;

import org.jspecify.annotations.NullMarked;
