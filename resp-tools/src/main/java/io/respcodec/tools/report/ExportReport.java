package io.respcodec.tools.report;

import java.util.List;

/**
 * The result of an export. It is immutable.
 *
 * @param keys how many of the snapshot's keys were selected
 * @param commands how many logged commands were selected
 * @param losses the data that was left out because the target server does not support it
 * @param notices the remarks and warnings, in the order in which they arose
 */
public record ExportReport(long keys, long commands, List<Loss> losses, List<Notice> notices) {
  /**
   * One kind of thing that was left out.
   *
   * @param description what was left out, for a person to read
   * @param count how often it occurred
   * @param firstPlace the first occurrence as {@code FILE:OFFSET}, with the key's name if known
   */
  public record Loss(String description, long count, String firstPlace) {
    /** Returns the loss as one line. */
    @Override
    public String toString() {
      return description + ": " + count + ", first at " + firstPlace;
    }
  }

  /** Makes immutable copies of the lists. */
  public ExportReport {
    losses = List.copyOf(losses);
    notices = List.copyOf(notices);
  }
}
