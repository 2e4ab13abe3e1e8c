package io.respcodec.tools.report;

import static java.util.Objects.requireNonNull;

/**
 * Something that the caller should know, but that does not stop the tool.
 *
 * @param kind what the notice is about; a program should test this and never the message
 * @param fileName the file concerned, or an empty string
 * @param offset the position in that file, or -1
 * @param message an explanation for a person, without the file and the offset
 * @param subject a name or number whose meaning depends on {@code kind}, or an empty string
 */
public record Notice(Kind kind, String fileName, long offset, String message, String subject) {
  /** What a notice is about. All but {@link #INFO} and {@link #RESTORE_VERSION} are warnings. */
  public enum Kind {
    /**
     * Information that needs no action. The subject {@code placeholders} means that a replay has
     * begun to send temporary far-future expiries, as {@code AofExport.replay} describes.
     */
    INFO,
    /**
     * A warning that fits no other kind. The subject, if there is one, names the {@code AofExport}
     * method that avoids the warning.
     */
    WARNING,
    /** The input is one file of a larger AOF. The subject is the path of that AOF's manifest. */
    PARTIAL_INPUT,
    /**
     * A file is named like a part of the AOF, but the manifest does not list it. If such files form
     * a second AOF, there is one more notice, whose subject is the path of that AOF's base file.
     * Salvage that path to recover the second AOF.
     */
    UNLISTED_FILE,
    /** A server is writing the input, so the output lacks that server's later writes. */
    STALE_OUTPUT,
    /** The snapshot's RDB version is newer than this library. The subject is the RDB header. */
    NEWER_VERSION,
    /** The snapshot needs a module. The subject is the module's type name. */
    MODULE_NEEDED,
    /**
     * The log has a command that is not built into any known server. The subject is the command's
     * name.
     */
    UNKNOWN_COMMAND,
    /**
     * The data can be loaded only by a server with a certain feature. The subject is either a
     * built-in value type, or an unknown command in a log that consists mostly of unknown commands.
     */
    FEATURE_NEEDED,
    /** The directory has newer files than the manifest lists. Salvage rebuilds the manifest. */
    OUTDATED_MANIFEST,
    /**
     * Salvage has skipped a damaged range, or has left out data that the damage affected. For a
     * function library, the subject is the path of the file in which its source is saved.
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
    /** The output uses a database above 15. The subject is the required {@code databases} value. */
    DATABASES_NEEDED,
    /** A replay is refused because a command changes unselected data. The subject is its name. */
    OUTSIDE_SELECTION,
    /**
     * Some servers, even of Redis 7.0 or later, would refuse the replay's {@code RESTORE} commands.
     * The subject names the servers that accept the commands.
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

  /** Creates a notice that has no file, no offset and no subject. */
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
