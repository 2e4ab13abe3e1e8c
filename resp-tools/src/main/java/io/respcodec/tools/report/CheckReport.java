package io.respcodec.tools.report;

import java.util.List;

/**
 * What a check found in an AOF.
 *
 * @param status the verdict on the whole AOF
 * @param files one report for each file, in the order that a server loads them
 * @param problems the manifest's problem, if any, and then each file's; a file is read only up to
 *     its first problem, unless that problem is confined to its snapshot's checksum or types
 * @param notices warnings about things that are not damage, but may stop a server
 */
public record CheckReport(
    Status status, List<FileReport> files, List<Problem> problems, List<Notice> notices) {
  /** Copies the lists. */
  public CheckReport {
    files = List.copyOf(files);
    problems = List.copyOf(problems);
    notices = List.copyOf(notices);
  }

  /** Returns whether the AOF has no problem. It may still have notices. */
  public boolean isOk() {
    return status == Status.OK;
  }

  /** Returns how many commands could be read, including SELECT, MULTI and EXEC. */
  public long commands() {
    return files.stream().mapToLong(FileReport::commands).sum();
  }

  /** Returns how many snapshot keys could be read. */
  public long snapshotKeys() {
    return files.stream()
        .mapToLong(f -> f.snapshot().map(FileReport.Snapshot::keys).orElse(0L))
        .sum();
  }
}
