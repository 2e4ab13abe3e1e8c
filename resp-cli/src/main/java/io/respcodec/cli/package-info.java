/**
 * The {@code resp} command. It uses only the public API of the libraries. Its flags and output are
 * the interface; its classes are not.
 */
@NullMarked
package io.respcodec.cli;

import org.jspecify.annotations.NullMarked;
