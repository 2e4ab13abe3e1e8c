package io.respcodec.tools.export;

import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.select.Selection;
import io.respcodec.tools.servers.TargetServer;
import org.jspecify.annotations.Nullable;

/** Everything that the caller has set on an export. */
public final class ExportSettings {
  public final AofInput input;
  public final Selection selection = new Selection();
  public @Nullable TargetServer target;
  public boolean allowLoss;
  public boolean keepSpanning;

  public ExportSettings(AofInput input) {
    this.input = input;
  }

  /** Returns whether data that the target has no equivalent of stops the export. */
  boolean refusesLoss() {
    return target != null && !allowLoss;
  }
}
