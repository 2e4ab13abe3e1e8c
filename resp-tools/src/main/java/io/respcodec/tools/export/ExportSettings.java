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

  /** Returns whether the output may go ahead for a target whose hash fields cannot expire. */
  boolean losesFieldExpiries() {
    return target != null && allowLoss && !target.has("7.4", "9.0");
  }

  /** Returns whether a command is a flush that a replay limits to the selected keys. */
  boolean narrows(String name) {
    return !keepSpanning
        && (name.equals("FLUSHALL")
            ? selection.hasOutside()
            : name.equals("FLUSHDB") && selection.namesKeys());
  }
}
