/**
 * Standard streams, exit codes, and the printing of values and bytes as text or JSON. This package
 * imports no command.
 */
@NullMarked
package io.respcodec.cli.terminal;

import org.jspecify.annotations.NullMarked;
