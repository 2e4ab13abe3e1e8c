package io.respcodec.cli.terminal;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;

/** Ends a command with a message for the user and an exit code. */
public final class Failure extends RuntimeException {
  /** The exit code for data that is damaged or malformed. */
  public static final int DAMAGED = 1;

  /** The exit code for wrong usage, or a file that cannot be read or written. */
  public static final int UNUSABLE = 2;

  private static final long serialVersionUID = 1L;

  private final int exitCode;

  private Failure(int exitCode, String message) {
    super(message, null, false, false);
    this.exitCode = exitCode;
  }

  public static Failure damaged(String message) {
    return new Failure(DAMAGED, message);
  }

  public static Failure unusable(String message) {
    return new Failure(UNUSABLE, message);
  }

  public int exitCode() {
    return exitCode;
  }

  /** Adds the cause to those exceptions whose message is only a path. */
  public static String describe(IOException e) {
    if (e instanceof FileSystemException file && file.getReason() == null) {
      String cause =
          e instanceof NoSuchFileException
              ? "no such file or directory"
              : e instanceof AccessDeniedException
                  ? "permission denied"
                  : e.getClass().getSimpleName();
      return e.getMessage() + ": " + cause;
    }
    return Objects.requireNonNullElse(e.getMessage(), e.toString());
  }
}
