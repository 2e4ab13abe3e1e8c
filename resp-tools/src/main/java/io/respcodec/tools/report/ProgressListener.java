package io.respcodec.tools.report;

/** Receives the progress of a tool, on the thread that runs the tool. */
@FunctionalInterface
public interface ProgressListener {
  /**
   * Reports that the tool has read {@code bytesRead} of {@code totalBytes} in its current pass over
   * the input. The total is -1 if the size of the input is not known. A tool that makes several
   * passes starts each one at zero.
   */
  void onProgress(long bytesRead, long totalBytes);
}
