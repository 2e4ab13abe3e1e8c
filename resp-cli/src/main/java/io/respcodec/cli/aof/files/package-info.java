/**
 * What the {@code aof} commands share: the PATH argument, exit codes, progress, and the advice that
 * follows a check. This package imports no command.
 */
@NullMarked
package io.respcodec.cli.aof.files;

import org.jspecify.annotations.NullMarked;
