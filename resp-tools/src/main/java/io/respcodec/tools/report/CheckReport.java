package io.respcodec.tools.report;

import java.util.List;

/**
 * What a check found in an AOF.
 *
 * @param status the verdict on the whole AOF
 * @param files one report for each file, in the order that a server loads them
 * @param problems any problem in the manifest, and then those in the files. A file is read only to
 *     its first problem, unless that is a wrong snapshot checksum or an unknown value type.
 * @param notices warnings about things that are not damage, but may stop a server from loading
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
