/**
 * Turns a selection into output: {@code FileExport} writes new files, {@code Replay} writes
 * commands for a running server, and {@code EntryListing} passes the entries to the caller.
 *
 * <p>A running server differs from one that loads files, and a replay makes up for that. The server
 * may already hold a key, so {@code KeyReplacement} deletes it first. The server deletes a key as
 * soon as its expiry has passed, so {@code HeldExpiries} postpones such expiries to the end.
 * Commands that have been sent cannot be taken back, so a replay of files reads them twice and
 * makes every refusal in the first pass.
 *
 * <p>Two jobs apply to files as well. {@code NoExpiries} takes out the expiries that the caller
 * drops, and {@code ExpiredFields} deletes expired fields for a target that cannot expire them.
 *
 * <p>This package may import {@code select}, {@code servers}, {@code files} and {@code report}.
 */
@NullMarked
package io.respcodec.tools.export;

import org.jspecify.annotations.NullMarked;
