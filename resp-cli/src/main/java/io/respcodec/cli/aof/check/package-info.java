/** {@code aof check}: prints what a survey finds. */
@NullMarked
package io.respcodec.cli.aof.check;

import org.jspecify.annotations.NullMarked;
