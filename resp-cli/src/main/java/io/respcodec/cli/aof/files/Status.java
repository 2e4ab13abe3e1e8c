package io.respcodec.cli.aof.files;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.nio.aof.AofException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A verdict on a file or a whole AOF, from best to worst. */
public enum Status {
  OK(0),
  TRUNCATED(Failure.DAMAGED),
  LIMIT(Failure.UNUSABLE),
  UNSUPPORTED(Failure.UNUSABLE),
  CORRUPT(Failure.DAMAGED);

  public final int exitCode;

  Status(int exitCode) {
    this.exitCode = exitCode;
  }

  /** Only the last file that a server loads {@code mayBeTorn}. */
  public static Status of(@Nullable AofException fault, boolean mayBeTorn) {
    if (fault == null) {
      return OK;
    }
    return switch (fault.kind()) {
      case TRUNCATED, OPEN_TRANSACTION -> mayBeTorn ? TRUNCATED : CORRUPT;
      case LIMIT -> LIMIT;
      case UNSUPPORTED -> UNSUPPORTED;
      default -> CORRUPT;
    };
  }

  public boolean isDamage() {
    return exitCode == Failure.DAMAGED;
  }

  public Status or(Status other) {
    return compareTo(other) >= 0 ? this : other;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
