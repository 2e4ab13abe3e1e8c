/**
 * The {@code resp aof} commands. {@code Survey} and {@code Diagnosis} judge an AOF, {@code Frames}
 * finds commands among damaged bytes, and {@code Selector} picks entries. It imports the command
 * line's shared parts and the libraries' public API.
 */
@NullMarked
package io.respcodec.cli.aof;

import org.jspecify.annotations.NullMarked;
