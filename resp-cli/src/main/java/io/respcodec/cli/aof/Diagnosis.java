package io.respcodec.cli.aof;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.cli.LimitOptions;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofManifest;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The likely cause of a fault, and its remedy. {@code check} advises and {@code repair} acts by the
 * same one.
 *
 * @param report the file at fault, or null for the manifest
 * @param aside what else the operator should know, or an empty string
 */
record Diagnosis(
    AofException fault, @Nullable FileReport report, String cause, Remedy remedy, String aside) {

  /** What mends a fault. */
  enum Remedy {
    CUT,
    SALVAGE,
    /** The file is not an AOF as it stands, and no command of ours makes it one. */
    REPLACE,
    /** It is not damage. */
    NONE
  }

  /** Returns a diagnosis of each fault, in load order. */
  static List<Diagnosis> of(Survey survey) throws IOException {
    List<Diagnosis> all = new ArrayList<>();
    if (survey.manifestFault != null) {
      String cause = "the manifest was edited, or lost in a copy";
      Remedy remedy = survey.files.isEmpty() ? Remedy.REPLACE : Remedy.SALVAGE;
      String aside =
          "Correct it in an editor: it needs a line such as 'file appendonly.aof.1.incr.aof seq 1"
              + " type i' for each incremental file, and one of type b for the base.";
      all.add(new Diagnosis(survey.manifestFault, null, cause, remedy, aside));
    }
    for (FileReport report : survey.files) {
      for (AofException fault : report.faults()) {
        all.add(of(fault, report, survey.endsWith(report)));
      }
    }
    return all;
  }

  private static Diagnosis of(AofException fault, FileReport report, boolean isTail)
      throws IOException {
    if (report.file.isCompressed() && fault.detail().contains("gzip")) {
      return new Diagnosis(fault, report, "the archive is incomplete", Remedy.REPLACE, "");
    }
    return switch (fault.kind()) {
      case UNSUPPORTED ->
          new Diagnosis(
              fault,
              report,
              "most likely a newer server wrote it",
              Remedy.NONE,
              "Check it with the tools of the server that wrote it. If they refuse it too, use a backup.");
      case LIMIT ->
          new Diagnosis(
              fault,
              report,
              "the server may run with a higher proto-max-bulk-len",
              Remedy.NONE,
              "Run again with the flag raised. If no value is that large, the length itself is"
                  + " wrong, and repair --salvage reads past it.");
      case MISSING_FILE ->
          new Diagnosis(
              fault,
              report,
              "a part is missing: it was deleted, renamed, or left out of a copy",
              Remedy.SALVAGE,
              "Put it back if you can; without it, its writes are lost.");
      case BAD_CHECKSUM, BAD_SNAPSHOT ->
          new Diagnosis(
              fault,
              report,
              "the snapshot changed after it was written: an incomplete copy, a bad disk, or an"
                  + " editor or a copy in text mode",
              Remedy.SALVAGE,
              "Prefer a backup or a replica: salvaged values cannot be verified.");
      default -> ofCommands(fault, report, isTail);
    };
  }

  private static Diagnosis ofCommands(AofException fault, FileReport report, boolean isTail)
      throws IOException {
    String found = new String(fault.excerpt(), ISO_8859_1);
    boolean malformed = fault.kind() == AofException.Kind.MALFORMED;
    Diagnosis edited = malformed ? ofEditing(fault, report, found) : null;
    if (edited != null) {
      return edited;
    }
    Tail tail = Tail.of(report, fault);
    String cause = cause(fault, report, found, tail);
    Unfinished open = tail.transaction();
    if (open != null && open.writesFrom() >= 0) {
      return new Diagnosis(
          fault,
          report,
          "a server was restarted on a torn transaction and wrote on, or an EXEC is damaged",
          Remedy.SALVAGE,
          "The commands from offset " + open.writesFrom() + " seem to be later writes.");
    }
    if (malformed
        && tail.hasData()
        && found.startsWith("\0")
        && mayBeForeign(fault, report)
        && report.commands == 0) {
      return new Diagnosis(
          fault,
          report,
          "zeros have overwritten the start of the file, which may have been a snapshot",
          Remedy.SALVAGE,
          "Prefer a backup or a replica.");
    }
    if (tail.goodFrom() >= 0) {
      String aside = "Whole commands follow from offset " + tail.goodFrom() + ".";
      if (!malformed) {
        aside +=
            " If they are only part of a value, filter with --before "
                + Words.shell(report.file.name() + ":" + fault.validUpTo())
                + " leaves them out.";
      }
      return new Diagnosis(fault, report, cause, Remedy.SALVAGE, aside);
    }
    if (!isTail) {
      return new Diagnosis(
          fault,
          report,
          malformed ? cause : "an incomplete copy, as a crash tears only the last file",
          Remedy.SALVAGE,
          "Later files hold more commands.");
    }
    return new Diagnosis(fault, report, cause, Remedy.CUT, tail.contents());
  }

  /** Recognises a file that was changed as a whole, of which a cut would leave nothing. */
  private static @Nullable Diagnosis ofEditing(
      AofException fault, FileReport report, String found) {
    boolean inFirstRecord = report.commands == 0;
    Matcher timestamp = Pattern.compile("(?s)#TS:[0-9]+\r(.*)").matcher(found);
    String afterCr =
        timestamp.matches()
            ? timestamp.group(1)
            : fault.detail().contains("LF after CR") ? found : "";
    String cause;
    Remedy remedy = Remedy.SALVAGE;
    if (fault.offset() == 0 && found.startsWith("\357\273\277")) {
      cause = "an editor added a byte-order mark (BOM)";
    } else if (fault.offset() <= 1 && found.matches("(?s)(\377\376|\376\377|\0[^\0]\0).*")) {
      cause = "the file was saved as UTF-16, as PowerShell's > does";
      remedy = Remedy.REPLACE;
    } else if (fault.offset() > report.lastEnd && found.startsWith("\n$")) {
      cause = "an editor or a copy in text mode turned CRLF into LF";
    } else if (inFirstRecord && afterCr.matches("(?s)\r\n[$*#].*")) {
      cause = "a copy in text mode turned CRLF into CR CR LF";
    } else if (inFirstRecord && afterCr.matches("(?s)[$*#].*")) {
      cause = "an editor or a copy in text mode turned CRLF into CR";
    } else if (inFirstRecord && found.matches("(?s)(#TS:[0-9]+)?[ \t]+\r?\n[$*#].*")) {
      cause = "an editor added spaces at the ends of lines";
    } else if (inFirstRecord && mayBeForeign(fault, report) && !found.matches("\0+|\r?\n")) {
      cause = "the file does not start like an AOF, so it may be another kind of file";
    } else {
      return null;
    }
    String aside = remedy == Remedy.SALVAGE ? "Prefer the original file, if you have it." : "";
    return new Diagnosis(fault, report, cause, remedy, aside);
  }

  private static boolean mayBeForeign(AofException fault, FileReport report) {
    return report.header == null
        && fault.offset() <= report.lastEnd + 1
        && report.file.manifestEntry().type() == AofManifest.Type.BASE;
  }

  private static String cause(AofException fault, FileReport report, String found, Tail tail) {
    if (fault.kind() == AofException.Kind.OPEN_TRANSACTION) {
      return "an open MULTI: the server stopped, or the disk filled, before EXEC was written";
    }
    if (fault.kind() == AofException.Kind.TRUNCATED) {
      return tail.goodFrom() >= 0
          ? "a damaged length, which reaches past the end of the file"
          : "a torn write: the server stopped, or the disk filled, in the middle of it";
    }
    if (found.matches("(?s)\0{8}.*|\0+")) {
      return "zeros after a power loss: the file grew, but its data never reached the disk";
    }
    if (fault.offset() == report.lastEnd && found.matches("\\s*\n\\s*")) {
      return "an editor added a final newline";
    }
    if (fault.offset() == report.lastEnd && found.matches("(?s)[\r\n]+[*#].*")) {
      return "an editor added a blank line";
    }
    if (found.startsWith("#TS:") || fault.detail().contains("MULTI is inside")) {
      return "a server was restarted on a torn tail, and wrote on after it";
    }
    return "the bytes were overwritten or edited, or a write was torn and others followed it";
  }

  /** Returns the bytes at the fault. The reader has none if a long record has pushed them out. */
  byte[] bytes() throws IOException {
    byte[] excerpt = fault.excerpt();
    Path path = report == null ? null : report.seekablePath();
    if (excerpt.length > 0 || path == null) {
      return excerpt;
    }
    try (var file = new FileBytes(path)) {
      return file.read(
          fault.offset(), (int) Math.max(0, Math.min(64, file.size() - fault.offset())));
    }
  }

  String problem() {
    return LimitOptions.withFlags(fault.detail());
  }

  /** Returns what to do. A cut is advised only if it is {@code allThatIsWrong}. */
  String advice(AofSource source, boolean allThatIsWrong) {
    String step =
        switch (remedy == Remedy.CUT && !allThatIsWrong ? Remedy.SALVAGE : remedy) {
          case CUT ->
              "To cut "
                  + Words.count(requireNonNull(report).file.size() - fault.validUpTo(), "byte")
                  + " and keep a copy, run: "
                  + source.commandLine("repair");
          case SALVAGE ->
              "To copy what can be saved, run: "
                  + source.commandLineForWhole("repair")
                  + " --salvage -o salvaged";
          case REPLACE -> report == null ? "" : "Get a good copy.";
          case NONE -> "";
        };
    return (aside + " " + step).strip();
  }
}
