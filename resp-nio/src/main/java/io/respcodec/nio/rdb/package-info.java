/**
 * The parser of RDB snapshots and {@code DUMP} payloads. {@link
 * io.respcodec.nio.rdb.SnapshotWalker} reads the records and {@code ValueGrammar} reads the values,
 * whose types are listed in {@link io.respcodec.nio.rdb.RdbType}. The listener decides for each
 * value whether it is skipped, copied, checked or decoded, so each layout is written once. This
 * package is exported only to {@code resp-tools}. Of {@code aof} it imports only the kinds of
 * faults and records.
 */
@NullMarked
package io.respcodec.nio.rdb;

import org.jspecify.annotations.NullMarked;
