package io.respcodec.nio.aof;

import io.respcodec.RespLimits;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.KeyListener;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The settings of an {@link AofReader}. Its methods describe them. */
final class ReadOptions {
  RespLimits limits = RespLimits.DEFAULT;

  /** How many bytes of each argument and key name are kept. */
  int kept = Integer.MAX_VALUE;

  boolean keepValues = true;
  boolean plainCommands;
  boolean checksumInParallel;
  @Nullable Predicate<SnapshotKey> selection;
  @Nullable ValueVisitor visitor;
  Consumer<String> warnings = sentence -> {};

  // The tools set these through ReaderAccess.
  @Nullable KeyListener tap;
  ReaderAccess.WarningListener placedWarnings = (fileName, offset, sentence) -> {};
  boolean skipChecksum;

  void warn(AofFile file, long offset, String sentence) {
    warnings.accept(file.name() + ", offset " + offset + ": " + sentence);
    placedWarnings.warn(file.name(), offset, sentence);
  }
}
