/**
 * Number parsing, line scanning and stream state that the other packages share. This package is not
 * API, and is exported only to {@code resp-nio} for its typed reads. It imports only the value
 * types.
 */
@NullMarked
package io.respcodec.internal;

import org.jspecify.annotations.NullMarked;
