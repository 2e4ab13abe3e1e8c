/**
 * Number parsing, line scanning and buffers that the other packages share. This package is not API,
 * and is not exported. It imports only the value types.
 */
@NullMarked
package io.respcodec.internal;

import org.jspecify.annotations.NullMarked;
