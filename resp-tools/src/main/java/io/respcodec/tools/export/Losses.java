package io.respcodec.tools.export;

import static java.util.Objects.requireNonNull;

import io.respcodec.tools.files.Notices;
import io.respcodec.tools.report.ExportReport.Loss;
import io.respcodec.tools.report.ToolException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Counts what the output lacks, by kind, and remembers the first place of each kind. */
final class Losses {
  /** Damage or modules can bring any number of command names. */
  private static final int MAX_KINDS = 100;

  private final Map<String, Loss> kinds = new LinkedHashMap<>();
  private final ExportSettings settings;
  private boolean lostData;
  private boolean lostCommand;

  Losses(ExportSettings settings) {
    this.settings = settings;
  }

  /**
   * Counts a loss. One that is not {@code isData} is listed but is never a reason to refuse. One
   * that is {@code inLog} comes from a logged command, and not from the snapshot.
   */
  void add(String kind, boolean isData, boolean inLog, long count, Supplier<String> place) {
    String listed = kinds.size() < MAX_KINDS || kinds.containsKey(kind) ? kind : "other kinds";
    Loss old = kinds.computeIfAbsent(listed, unused -> new Loss(listed, 0, place.get()));
    kinds.put(listed, new Loss(listed, old.count() + count, old.firstPlace()));
    lostData |= isData;
    lostCommand |= isData && inLog;
  }

  /** Throws if data is lost and the caller has not allowed that. */
  void requireAllowed(String outcome) throws ToolException {
    if (!lostData || !settings.refusesLoss()) {
      return;
    }
    String server = requireNonNull(settings.target).name();
    String advice =
        lostCommand
            ? ". If only a logged command is the obstacle, run BGREWRITEAOF on the source server"
                + " first: the rewrite stores the command's result, which moves exactly"
            : "";
    throw new ToolException(
        ToolException.Reason.DATA_LOSS,
        server + " cannot hold all of the data, so " + outcome + advice,
        server,
        toList().stream().map(Loss::toString).toList());
  }

  List<Loss> toList() {
    return List.copyOf(kinds.values());
  }

  /** Lists the losses in notices too, which a caller receives even if damage follows. */
  void report(Notices notices) {
    if (kinds.isEmpty() || (lostData && settings.refusesLoss())) {
      return;
    }
    notices.warn(
        settings.target == null
            ? "left out what no command can restore over a connection; a filtered copy of the"
                + " files keeps it:"
            : "left out what " + settings.target.name() + " has no equivalent of:");
    toList().forEach(loss -> notices.info("  " + loss));
  }
}
