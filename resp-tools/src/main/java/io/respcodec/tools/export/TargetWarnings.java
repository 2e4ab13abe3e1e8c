package io.respcodec.tools.export;

import io.respcodec.nio.aof.AofCommand;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.Notice;
import java.util.Map;

/**
 * Warns of what the output does to the target server, or needs from it. A warning that a first pass
 * has given is not repeated by the second.
 */
final class TargetWarnings {
  private static final int MAX_LISTED = 20;

  /** The highest database of a server with the default settings. */
  private static final int DEFAULT_HIGHEST = 15;

  private final Notices notices;
  private long clearings;
  private long announcedClearings;
  private long expiredKeys;
  private boolean sentPlaceholder;
  private int highestDatabase = DEFAULT_HIGHEST;

  TargetWarnings(Notices notices) {
    this.notices = notices;
  }

  /** Takes a command that is sent as it is. */
  void sends(AofCommand command) {
    String name = command.name();
    String effect =
        switch (name) {
          case "FLUSHALL" -> "deletes every key in the target server";
          case "FLUSHDB" -> "deletes every key in one database of the target server";
          case "SWAPDB" -> "swaps two whole databases of the target server";
          default -> null;
        };
    if (effect != null && ++clearings > announcedClearings && clearings <= MAX_LISTED) {
      String message = command + ": the log holds a " + name + ", which " + effect;
      notices.add(new Notice(Notice.Kind.CLEARS_TARGET, "", -1, message, name));
    }
  }

  void endFirstPass() {
    if (clearings > MAX_LISTED) {
      notices.info("... and " + (clearings - MAX_LISTED) + " more that empty or swap databases");
    }
    announcedClearings = clearings;
    clearings = 0;
  }

  /** Takes a key that the output is about to delete, because its expiry has passed. */
  void expired(byte[] key) {
    if (expiredKeys++ == 0) {
      String message =
          "the expiry of key "
              + Phrases.quoted(key)
              + " has passed, so the replay deletes that key from the server";
      notices.add(new Notice(Notice.Kind.WARNING, "", -1, message, "dropExpiries"));
    }
  }

  /** Says what an interrupted replay leaves behind. Nothing can be said once it is too late. */
  void sendsPlaceholder(boolean replacesKeys) {
    if (!sentPlaceholder) {
      sentPlaceholder = true;
      String message =
          "A server that receives only a part of this replay keeps keys whose expiry is a"
              + " placeholder, about 1,900 years ahead. Running the replay again fixes that"
              + (replacesKeys ? "." : ", but it applies the logged commands a second time.");
      notices.add(new Notice(Notice.Kind.INFO, "", -1, message, "placeholders"));
    }
  }

  void finish() {
    if (expiredKeys > 1) {
      notices.info("In all, the expiry of " + expiredKeys + " keys has passed.");
    }
  }

  /** Warns that keys may collide in each database that receives another's data. */
  void merges(Map<Integer, Integer> destinations) {
    String message =
        "database %s is written into database %s, where its keys will collide with any other keys"
            + " of the same name";
    for (Map.Entry<Integer, Integer> move : destinations.entrySet()) {
      if (!move.getKey().equals(move.getValue())) {
        notices.warn(message.formatted(move.getKey(), move.getValue()));
      }
    }
  }

  /** Says which setting the server needs if the output uses {@code database}. */
  void usesDatabase(int database) {
    if (database > highestDatabase) {
      highestDatabase = database;
      String needed = Long.toString(database + 1L);
      String message =
          "the output uses database "
              + database
              + ", so the server needs the setting databases "
              + needed
              + " or more. With fewer, it refuses to load the files, and a replay writes that data"
              + " into the wrong database";
      notices.add(new Notice(Notice.Kind.DATABASES_NEEDED, "", -1, message, needed));
    }
  }
}
