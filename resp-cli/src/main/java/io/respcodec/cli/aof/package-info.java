/**
 * The group of {@code resp aof} commands. Each has a package below this one and imports no other;
 * what they share is in {@code survey}, {@code select}, {@code servers} and {@code files}.
 */
@NullMarked
package io.respcodec.cli.aof;

import org.jspecify.annotations.NullMarked;
