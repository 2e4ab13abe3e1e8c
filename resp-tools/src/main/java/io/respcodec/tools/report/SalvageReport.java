package io.respcodec.tools.report;

import io.respcodec.RespBulkString;
import java.util.List;
import java.util.OptionalLong;

/**
 * What salvage recovered, what it lost, and what it is not sure of.
 *
 * @param commands how many commands were recovered, including SELECT, MULTI and EXEC
 * @param databases the key counts of each database of the snapshot, in ascending order
 * @param lostKeys the snapshot keys that were left out, except those whose names are unreadable
 * @param uncertainKeys every snapshot key that was kept although damage may have changed it
 * @param notices the skipped ranges, and any uncertainty that is not about a single key
 */
public record SalvageReport(
    long commands,
    List<Database> databases,
    List<AffectedKey> lostKeys,
    List<AffectedKey> uncertainKeys,
    List<Notice> notices) {

  /**
   * The key counts of one database.
   *
   * @param number the database's number
   * @param declared the key count that the snapshot declares, or empty if that count was lost
   * @param recovered how many keys were recovered
   */
  public record Database(int number, OptionalLong declared, long recovered) {}

  /**
   * A snapshot key that is damaged or may be damaged.
   *
   * @param name the key's name, or its first 1,024 bytes
   * @param database the database that the key seems to belong to
   * @param fileName the damaged file
   * @param offset where the key starts in that file
   * @param reason why the key is lost or uncertain, as a phrase for a person to read
   */
  public record AffectedKey(
      RespBulkString name, int database, String fileName, long offset, String reason) {}

  /** Copies the lists. */
  public SalvageReport {
    databases = List.copyOf(databases);
    lostKeys = List.copyOf(lostKeys);
    uncertainKeys = List.copyOf(uncertainKeys);
    notices = List.copyOf(notices);
  }

  /** Returns how many keys were recovered. A snapshot that was copied without parsing adds 0. */
  public long snapshotKeys() {
    return databases.stream().mapToLong(Database::recovered).sum();
  }
}
