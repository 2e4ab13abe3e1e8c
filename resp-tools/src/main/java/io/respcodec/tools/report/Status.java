package io.respcodec.tools.report;

/** A verdict on a file or on a whole AOF. The constants are in order from best to worst. */
public enum Status {
  /** There is no problem. */
  OK,
  /** The last file ends inside a command, an annotation or a transaction. */
  TRUNCATED,
  /** A value is over one of the limits. This is not damage. */
  LIMIT,
  /** This library does not know a format or a type. This is not damage. */
  UNSUPPORTED,
  /** There is damage other than a truncated last file. */
  CORRUPT
}
