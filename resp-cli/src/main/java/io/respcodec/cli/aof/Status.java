package io.respcodec.cli.aof;

import io.respcodec.cli.Failure;
import io.respcodec.nio.aof.AofException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A verdict on a file or a whole AOF, from best to worst. */
enum Status {
  OK(0),
  TRUNCATED(Failure.DAMAGED),
  LIMIT(Failure.UNUSABLE),
  UNSUPPORTED(Failure.UNUSABLE),
  CORRUPT(Failure.DAMAGED);

  final int exitCode;

  Status(int exitCode) {
    this.exitCode = exitCode;
  }

  /** Only the last file that a server loads {@code mayBeTorn}. */
  static Status of(@Nullable AofException fault, boolean mayBeTorn) {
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

  boolean isDamage() {
    return exitCode == Failure.DAMAGED;
  }

  Status or(Status other) {
    return compareTo(other) >= 0 ? this : other;
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
