/**
 * Standard streams, exit codes, and the text and JSON forms of values and bytes. It imports no
 * command.
 */
@NullMarked
package io.respcodec.cli.terminal;

import org.jspecify.annotations.NullMarked;
