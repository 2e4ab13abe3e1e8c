/**
 * The snapshot grammar, which skips, checks or decodes according to who is listening. {@link
 * io.respcodec.nio.rdb.SnapshotWalker} reads the records, and {@code ValueGrammar} the values. It
 * is not exported, and imports only {@code resp-core}.
 */
@NullMarked
package io.respcodec.nio.rdb;

import org.jspecify.annotations.NullMarked;
