/**
 * Reads and writes the append-only files (AOFs) of Redis 6.2 to 8.8 and Valkey 8 and 9. An AOF is a
 * single file, or a manifest that lists a base file and incremental files. {@link
 * io.respcodec.nio.aof.AofReader} reads AOFs and RDB snapshots, and {@link
 * io.respcodec.nio.aof.AofWriter} writes AOFs.
 *
 * <h2>How the writer works</h2>
 *
 * <p>The writer keeps the directory loadable after a crash at any point. A file is durable before
 * the manifest names it, the manifest is replaced by an atomic rename, and a file is deleted only
 * after the manifest has stopped loading it. Only the last file can have a torn tail, because it is
 * synced before the next one is started. Opening the writer saves that tail and truncates it.
 *
 * <p>Blocking and asynchronous appends take one path. Each is encoded into the open batch, which
 * fixes its place in the log. One thread at a time takes that batch, writes it, syncs it if the
 * policy says so, and removes it again if either step fails. Meanwhile the next batch fills. A
 * rewrite starts a new incremental file, builds its base under a temporary name, and then switches
 * the manifest. It changes the directory under a second lock, which appends never take.
 */
@NullMarked
package io.respcodec.nio.aof;

import org.jspecify.annotations.NullMarked;
