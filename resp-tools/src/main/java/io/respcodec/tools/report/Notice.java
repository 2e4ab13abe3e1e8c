package io.respcodec.tools.report;

import static java.util.Objects.requireNonNull;

/**
 * Something that the caller should know, but that does not stop the tool.
 *
 * @param kind what the notice is about; a program should test this and never the message
 * @param fileName the file concerned, or an empty string
 * @param offset the position in that file, or -1
 * @param message an explanation for a person, without the file and the offset
 * @param subject the name or number that {@code kind} describes, or an empty string
 */
public record Notice(Kind kind, String fileName, long offset, String message, String subject) {
  /** What a notice is about. All but {@link #INFO} and {@link #RESTORE_VERSION} are warnings. */
  public enum Kind {
    /**
     * A remark on the work that needs no action. If its subject is {@code placeholders}, a replay
     * has begun to send placeholders for expiries.
     */
    INFO,
    /**
     * A warning that has no kind of its own. Its subject, if it has one, names the method of {@code
     * AofExport} that avoids it.
     */
    WARNING,
    /** The input is one file of a larger AOF. The subject is the path of that AOF's manifest. */
    PARTIAL_INPUT,
    /**
     * A file is named like a part of the AOF, but the manifest does not list it. If such files form
     * a second AOF, one more notice has the path of its base as the subject. Salvage of that path
     * recovers the second AOF.
     */
    UNLISTED_FILE,
    /** A server is writing the input, so the output lacks that server's later writes. */
    STALE_OUTPUT,
    /** The snapshot's RDB version is newer than this library. The subject is its header. */
    NEWER_VERSION,
    /** The snapshot needs a module. The subject is the module's type name. */
    MODULE_NEEDED,
    /**
     * The log has a command that is not built into any known server. The subject is the command's
     * name.
     */
    UNKNOWN_COMMAND,
    /**
     * The data needs a server with a certain feature, and dropping it is not a sensible fix. The
     * subject is a built-in type, or one of the unknown commands that make up most of a log.
     */
    FEATURE_NEEDED,
    /** The directory holds later writes than its manifest lists. Salvage rebuilds the manifest. */
    OUTDATED_MANIFEST,
    /**
     * Salvage has skipped a gap, or has left out something that the damage touched. For a function
     * library, the subject is the path of the file in which its source is saved.
     */
    DATA_LOST,
    /** Salvage had to guess, so a part of its output may be wrong. */
    UNCERTAIN,
    /** Salvage has left out an unfinished transaction that may hold ordinary writes. */
    UNFINISHED_TRANSACTION,
    /**
     * A replay empties or swaps whole databases of its target. The subject is the command's name.
     */
    CLEARS_TARGET,
    /**
     * The output uses a database above 15. The subject is the {@code databases} setting it needs.
     */
    DATABASES_NEEDED,
    /** A replay is refused because of this command. The subject is the command's name. */
    OUTSIDE_SELECTION,
    /**
     * Some servers since Redis 7.0 refuse the {@code RESTORE} commands of a replay. The subject
     * says which accept them.
     */
    RESTORE_VERSION,
  }

  /** Checks that no component is null. */
  public Notice {
    requireNonNull(kind, "kind");
    requireNonNull(fileName, "fileName");
    requireNonNull(message, "message");
    requireNonNull(subject, "subject");
  }

  /** Creates a notice that has no place and no subject. */
  public Notice(Kind kind, String message) {
    this(kind, "", -1, message, "");
  }

  /** Returns the notice as one line, such as {@code warning: dump.rdb, offset 9: message}. */
  @Override
  public String toString() {
    String place = fileName + (offset < 0 ? "" : ", offset " + offset) + ": ";
    return (kind == Kind.INFO || kind == Kind.RESTORE_VERSION ? "" : "warning: ")
        + (fileName.isEmpty() ? "" : place)
        + message;
  }
}
