package io.respcodec.tools.export;


/**
 * The time that a replay may take. An expiry before its end has passed, or may pass while the
 * replay runs. Times are in Unix milliseconds.
 */
record ExpiryWindow(long start, long end) {
  private static final long HOUR = 3_600_000;

  /** Allows an hour, and a second more for each MiB of input. */
  static ExpiryWindow forInput(long bytes) {
    long now = System.currentTimeMillis();
    return new ExpiryWindow(now, now + HOUR + (bytes >> 20) * 1000);
  }

  /** Allows a year, because a file may be loaded long after it was written. */
  static ExpiryWindow forFile() {
    long now = System.currentTimeMillis();
    return new ExpiryWindow(now, now + 365 * 24 * HOUR);
  }

  boolean covers(long expiry) {
    return expiry <= end;
  }
}
