/**
 * The types that every other package uses: {@link io.respcodec.RespValue} and its subtypes, the
 * limits and the exceptions. This package imports no other exported package.
 */
@NullMarked
package io.respcodec;

import org.jspecify.annotations.NullMarked;
