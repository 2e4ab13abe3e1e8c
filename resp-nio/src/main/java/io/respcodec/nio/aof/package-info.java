/**
 * Reads and writes the append-only files (AOFs) of Redis 6.2 to 8.8 and Valkey 8 and 9. An AOF is a
 * single file, or a manifest that lists a base file and incremental files. {@link
 * io.respcodec.nio.aof.AofReader} reads AOFs and RDB snapshots, and {@link
 * io.respcodec.nio.aof.AofWriter} writes AOFs.
 *
 * <p>The reader gives {@link io.respcodec.nio.aof.AofEntry entries}. {@link
 * io.respcodec.nio.aof.AofReplay} turns them into commands, and a {@link
 * io.respcodec.nio.aof.ValueVisitor} takes a large value one item at a time.
 *
 * <h2>How the reader works</h2>
 *
 * <p>{@code Layout} turns a path into a list of files, with the help of {@code ManifestParser}, and
 * {@code OpenParts} opens them. {@code Input} buffers one file. {@code SnapshotEntries} and {@code
 * KeyEntries} make entries of its snapshot, and {@code CommandLog} of its commands. {@code
 * VisitedValue} passes a value to a visitor, and {@code PlainReplay} turns it into commands. The
 * tools reach further through {@code ReaderInternals}.
 *
 * <h2>How the writer works</h2>
 *
 * <p>{@code AofDirectory} keeps the directory loadable after a crash at any point. A file is
 * durable before the manifest names it, the manifest is replaced by an atomic rename, and a file is
 * deleted only after the manifest has stopped loading it. Only the last file can have a torn tail,
 * because it is synced before the next one is started. {@code TornTail} saves and truncates it when
 * the writer opens.
 *
 * <p>Blocking and asynchronous appends take one path. {@code AppendQueue} has {@code LogEncoder}
 * add each to the open batch, which fixes its place in the log. {@code SharedLog} takes one batch
 * at a time, writes it to a {@code LogFile}, syncs it if the policy says so, and removes it again
 * if either step fails. Meanwhile the next batch fills, for as long as {@code GroupCommit} decides.
 *
 * <p>A rewrite starts a new incremental file, builds its base under a temporary name, and then
 * switches the manifest. It changes the directory under a lock of its own, which appends never
 * take.
 */
@NullMarked
package io.respcodec.nio.aof;

import org.jspecify.annotations.NullMarked;
