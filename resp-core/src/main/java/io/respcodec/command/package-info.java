/**
 * Parses requests, and provides metadata about commands. {@link io.respcodec.command.CommandParser}
 * reads requests into {@link io.respcodec.command.Command} views. {@link
 * io.respcodec.command.CommandTable} finds each command's handler. {@link
 * io.respcodec.command.Hello} negotiates the version. {@link io.respcodec.command.ReplyMatcher}
 * tells a client which command each reply answers. {@link io.respcodec.command.CommandInfo} knows
 * the keys and flags of Redis's commands, {@link io.respcodec.command.HashSlot} places a key in a
 * cluster, and {@link io.respcodec.command.Glob} matches a key against a pattern.
 *
 * <p>This package may import the value types, the decoders and the encoders. Its only I/O is to
 * read the table of commands from its own resources.
 */
@NullMarked
package io.respcodec.command;

import org.jspecify.annotations.NullMarked;
