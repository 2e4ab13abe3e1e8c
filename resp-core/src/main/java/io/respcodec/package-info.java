/**
 * The vocabulary: {@link io.respcodec.RespValue} and its kinds, the limits and the exception. It
 * imports no other exported package.
 */
@NullMarked
package io.respcodec;

import org.jspecify.annotations.NullMarked;
