package io.respcodec.tools.report;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Thrown when a tool refuses a job. Damaged input causes an {@link
 * io.respcodec.nio.aof.AofException} instead, and any other {@link IOException} comes from the file
 * system.
 */
public final class ToolException extends IOException {
  private static final long serialVersionUID = 1L;

  /** Why a tool refuses a job. */
  public enum Reason {
    /** The job needs uncompressed files on disk, but the input is a stream or is compressed. */
    NEEDS_FILES,
    /** Another process has the input open for writing, or changed it while it was being read. */
    INPUT_IN_USE,
    /** The output exists, or its name does not suit the input. */
    BAD_OUTPUT,
    /** The input is so damaged that there is nothing to write. */
    NOTHING_RECOVERED,
    /** The bytes of a damaged tail could not be saved, so the tail was not cut. */
    BACKUP_FAILED,
    /** The AOF has a problem that cutting a tail does not fix. See {@link ToolException#check}. */
    NOT_A_TORN_TAIL,
    /**
     * The time or offset to stop at is before the end of the base file, or is not in the AOF. This
     * reason is also used if {@code dropAt} finds no command that it can drop.
     */
    BAD_STOP_POINT,
    /** The job is to stop at a time, but the AOF has no timestamps. */
    NO_TIMESTAMPS,
    /** The target server has no equivalent of some data. The details list that data. */
    DATA_LOSS,
    /** A replay of a selection would change other data too. The details list the commands. */
    OUTSIDE_SELECTION,
    /** Output for a cluster uses a database other than 0. The subject is the database number. */
    CLUSTER_DATABASE,
    /** A logged command cannot run in a cluster, or cannot run once databases are merged. */
    NO_EQUIVALENT,
    /** The payload of a logged command such as {@code RESTORE} is damaged. */
    DAMAGED_PAYLOAD,
  }

  /** Why the job was refused. */
  private final Reason reason;

  /** The name or place that the reason describes. */
  private final String subject;

  /** The items that caused the refusal. */
  private final String[] details;

  private transient @Nullable CheckReport check;

  /** Creates an exception for an AOF whose problems are not just a torn tail. */
  public ToolException(CheckReport check) {
    this(
        Reason.NOT_A_TORN_TAIL,
        "nothing was changed, because cutting a tail does not fix this: " + check.problems());
    this.check = check;
  }

  /** Creates an exception that has no subject and no details. */
  public ToolException(Reason reason, String message) {
    this(reason, message, "", List.of());
  }

  /** Creates an exception with a {@link #subject()} and {@link #details()}. */
  public ToolException(Reason reason, String message, String subject, List<String> details) {
    super(message);
    this.reason = reason;
    this.subject = subject;
    this.details = details.toArray(new String[0]);
  }

  /** Returns why the job was refused. A program should test this and never the message. */
  public Reason reason() {
    return reason;
  }

  /** Returns a name or position whose meaning depends on the {@link Reason}, or an empty string. */
  public String subject() {
    return subject;
  }

  /** Returns the check that led to a {@link Reason#NOT_A_TORN_TAIL}, with each problem's remedy. */
  public Optional<CheckReport> check() {
    return Optional.ofNullable(check);
  }

  /** Returns a line of text for each item that caused the refusal. The list may be empty. */
  public List<String> details() {
    return List.of(details);
  }
}
