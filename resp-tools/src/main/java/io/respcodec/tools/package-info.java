/**
 * The offline tools for append-only files (AOF) and snapshots. {@link io.respcodec.tools.AofCheck}
 * finds damage, {@link io.respcodec.tools.AofRepair} recovers from it, and {@link
 * io.respcodec.tools.AofExport} selects and migrates data. Each tool returns an immutable report
 * from {@link io.respcodec.tools.report} and prints nothing. This package may import the module's
 * hidden packages and {@code resp-nio}.
 */
@NullMarked
package io.respcodec.tools;

import org.jspecify.annotations.NullMarked;
