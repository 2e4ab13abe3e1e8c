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
 * KeyEntries} read the file's snapshot, and {@code CommandLog} reads its commands. {@code
 * VisitedValue} passes a value to a visitor, and {@code PlainReplay} turns it into commands. The
 * tools get internal access through {@code ReaderInternals}.
 *
 * <h2>How the writer works</h2>
 *
 * <p>{@code AofDirectory} keeps the directory loadable after a crash at any point. A file is
 * durable before the manifest names it, the manifest is replaced by an atomic rename, and a file is
 * deleted only after the manifest no longer loads it. Only the last file can have a torn tail,
 * because each file is synced before the next starts. {@code TornTail} saves and truncates that
 * tail when the writer opens.
 *
 * <p>Blocking and asynchronous appends share their code. {@code AppendQueue} uses {@code
 * LogEncoder} to add each append to the open batch, which sets the order of the log. {@code
 * SharedLog} writes one batch at a time to a {@code LogFile}, and syncs it if the policy says so.
 * If either step fails, the batch is removed. Meanwhile the next batch fills, and {@code
 * GroupCommit} decides for how long.
 *
 * <p>A rewrite starts a new incremental file, builds its base under a temporary name, and then
 * switches the manifest. It changes the directory under a separate lock that appends never take.
 */
@NullMarked
package io.respcodec.nio.aof;

import org.jspecify.annotations.NullMarked;
