/**
 * The offline tools for append-only files (AOF) and snapshots. Each tool returns an immutable
 * report and prints nothing. This package may import the module's hidden packages and {@code
 * resp-nio}.
 */
@NullMarked
package io.respcodec.tools;

import org.jspecify.annotations.NullMarked;
