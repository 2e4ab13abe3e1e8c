/**
 * The group of {@code resp aof} commands. Each command has a package below this one, and imports no
 * other command. The code that they share is in {@code files} and {@code select}.
 */
@NullMarked
package io.respcodec.cli.aof;

import org.jspecify.annotations.NullMarked;
