/**
 * One pass that finds each fault, with its cause and remedy, for {@code check} to print and {@code
 * repair} to act on. It imports no command.
 */
@NullMarked
package io.respcodec.cli.aof.survey;

import org.jspecify.annotations.NullMarked;
