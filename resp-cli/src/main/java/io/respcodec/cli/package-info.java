/**
 * The {@code resp} command, with {@code decode} and {@code encode}. Its flags and output are the
 * interface; its classes are not.
 */
@NullMarked
package io.respcodec.cli;

import org.jspecify.annotations.NullMarked;
