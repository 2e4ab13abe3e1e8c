package io.respcodec.tools.export;

import io.respcodec.nio.aof.AofCommand;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ToolException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Collects the commands that would make a replay of a selection change other data too. */
final class OutsideChanges {
  /** This many commands are listed, and then up to as many more that have a new name. */
  private static final int MAX_LISTED = 20;

  private final List<Notice> listed = new ArrayList<>();
  private final Set<String> names = new HashSet<>();
  private long count;

  void add(AofCommand command) {
    String name = command.name();
    boolean isNew = names.size() < MAX_LISTED && names.add(name);
    if (count++ < MAX_LISTED || isNew) {
      String message = name + " may change data outside the selection";
      listed.add(
          new Notice(
              Notice.Kind.OUTSIDE_SELECTION,
              command.file().name(),
              command.offset(),
              message,
              name));
    }
  }

  boolean isEmpty() {
    return count == 0;
  }

  /** Throws if there are any. The {@code outcome} says what became of the output. */
  void requireNone(String outcome, Notices notices) throws ToolException {
    if (count == 0) {
      return;
    }
    List<String> details = new ArrayList<>();
    for (Notice notice : listed) {
      notices.add(notice);
      details.add(notice.fileName() + ":" + notice.offset() + ": " + notice.subject());
    }
    if (count > listed.size()) {
      details.add("... and " + (count - listed.size()) + " more");
    }
    throw new ToolException(
        ToolException.Reason.OUTSIDE_SELECTION,
        Phrases.count(count, "command") + " may change data outside the selection, so " + outcome,
        "",
        details);
  }
}
