/**
 * Repairs an AOF. {@code TailRepair} truncates a torn tail in place, and {@code AofSalvage} copies
 * what can be recovered from any other damage. Of this module's packages, it imports only {@code
 * diagnosis}, {@code files} and {@code report}.
 *
 * <h2>Theory of operation</h2>
 *
 * <p>Neither a log nor a snapshot has a marker at which a reader can resynchronize, and a value may
 * itself hold RESP or a snapshot. After a gap, salvage therefore tries every offset, and resumes
 * only where several valid records follow each other. Failed attempts draw on a budget, which keeps
 * the search linear in the size of the file.
 *
 * <p>A snapshot takes two passes. {@code SnapshotFinder} finds the stretches of valid records, and
 * {@code SnapshotPlan} discards stretches that are misplaced copies of a page. {@code
 * SnapshotSalvage} then copies each key once, byte for byte, under a new checksum. {@code
 * DatabaseTracker} uses the declared key counts to notice a gap that hid the start of a database.
 * If the header is lost, the result gets the oldest RDB version that has all its types.
 *
 * <p>In a log, {@code CopiedPages} first finds the pages that a disk or a copy has repeated. {@code
 * CommandSalvage} then copies whole commands. It writes a transaction as it goes, and rolls the
 * output back if a gap touches it, so that no transaction is applied in part.
 *
 * <p>A changed byte inside a string passes every check, so salvage cannot prove its result right.
 * Its rule is that the output loads, and that everything it dropped or had to guess is in the
 * report, which {@code SalvageLog} collects. The input is never changed.
 */
@NullMarked
package io.respcodec.tools.salvage;

import org.jspecify.annotations.NullMarked;
