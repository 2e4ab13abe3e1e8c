package io.respcodec.tools.report;

import io.respcodec.RespBulkString;
import io.respcodec.nio.aof.AofException;
import java.util.OptionalLong;

/**
 * A place where an AOF cannot be read, with the likely cause and the remedy. A program should test
 * {@code kind} and {@code remedy}; the strings are for people and may be reworded.
 *
 * @param kind what kind of problem this is
 * @param fileName the file or manifest that has the problem
 * @param offset the offset of the first invalid byte, or the start of an unfinished record
 * @param bytes up to 64 bytes from that offset on
 * @param detail what is wrong there
 * @param cause the likely cause, as a short phrase
 * @param remedy what fixes the problem, given the AOF's other problems
 * @param explanation further sentences for the operator, or an empty string
 * @param laterCommandsAt the offset of intact commands after the damage, which truncating loses
 * @param commandsAtStake how many commands in an unfinished transaction may really be ordinary
 *     writes that the server logged after a restart
 */
public record Problem(
    AofException.Kind kind,
    String fileName,
    long offset,
    RespBulkString bytes,
    String detail,
    String cause,
    Remedy remedy,
    String explanation,
    OptionalLong laterCommandsAt,
    long commandsAtStake) {

  /** What fixes a problem. */
  public enum Remedy {
    /** {@code AofRepair.cutTail()} truncates the file and loses no complete write. */
    CUT_TAIL,
    /** {@code AofRepair.salvageTo} copies what can be recovered. */
    SALVAGE,
    /** Nothing can be recovered from the file as it is, so another copy is needed. */
    REPLACE,
    /** The file may be fine, and should be checked again with higher limits. */
    RAISE_LIMIT,
    /** These tools cannot help. The problem's explanation says what to do. */
    NONE
  }

  /** Returns the place and the detail as one line. */
  @Override
  public String toString() {
    String place = kind == AofException.Kind.MISSING_FILE ? "" : ", offset " + offset;
    return fileName + place + ": " + detail;
  }
}
