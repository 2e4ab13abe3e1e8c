package io.respcodec.cli.aof.survey;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.cli.aof.files.AofSource;
import io.respcodec.cli.terminal.LimitOptions;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.damage.Fault;
import io.respcodec.nio.damage.FileBytes;
import io.respcodec.nio.damage.TailVerdict;
import io.respcodec.nio.damage.UnfinishedTransaction;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.Trailer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The likely cause of a fault, and its remedy. {@code check} advises and {@code repair} acts by the
 * same one.
 *
 * @param report the file at fault, or null for the manifest
 * @param aside what else the operator should know, or an empty string
 * @param atStake how many commands of an unfinished transaction may be ordinary writes
 */
public record Diagnosis(
    AofException fault,
    @Nullable FileReport report,
    String cause,
    Remedy remedy,
    String aside,
    long atStake) {

  Diagnosis(
      AofException fault, @Nullable FileReport report, String cause, Remedy remedy, String aside) {
    this(fault, report, cause, remedy, aside, 0);
  }

  /** What mends a fault. */
  public enum Remedy {
    CUT,
    SALVAGE,
    /** The file is not an AOF as it stands, and no command of ours makes it one. */
    REPLACE,
    /** It is not damage. */
    NONE
  }

  /** Returns a diagnosis of each fault, in load order. */
  public static List<Diagnosis> of(Survey survey) throws IOException {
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
        all.add(of(fault, report, survey.filesAfter(report)));
      }
    }
    return all;
  }

  private static Diagnosis of(AofException fault, FileReport report, List<Path> later)
      throws IOException {
    if (report.file.isCompressed() && fault.detail().contains("gzip")) {
      return new Diagnosis(fault, report, "the archive is incomplete", Remedy.REPLACE, "");
    }
    return switch (fault.kind()) {
      case UNSUPPORTED -> ofUnsupported(fault, report);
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
      case BAD_CHECKSUM, BAD_SNAPSHOT -> ofSnapshot(fault, report);
      default -> ofCommands(fault, report, later);
    };
  }

  private static Diagnosis ofUnsupported(AofException fault, FileReport report) {
    if (report.header == null) {
      String aside = "Unpack it as said above, and check the result.";
      return new Diagnosis(
          fault, report, "it was packed after or while it was saved", Remedy.NONE, aside);
    }
    if (fault.detail().contains("an older server")) {
      String aside =
          "Load it in the server that wrote it, and move the data from there with commands.";
      return new Diagnosis(
          fault,
          report,
          "an older server wrote it, in a form that no release loads",
          Remedy.NONE,
          aside);
    }
    String aside = "Check it with the tools of the server that wrote it.";
    return fault.detail().endsWith(Trailer.UNDECIDED)
        ? new Diagnosis(
            fault,
            report,
            "damage, or a server with types of its own",
            Remedy.SALVAGE,
            aside + " If they refuse it too, it is damage.")
        : new Diagnosis(
            fault,
            report,
            "a newer server wrote it, or one with types of its own",
            Remedy.NONE,
            aside);
  }

  private static Diagnosis ofSnapshot(AofException fault, FileReport report) {
    if (report.file.size() == 0) {
      String cause = "a copy or a save failed before its first byte, as on a full disk";
      return new Diagnosis(fault, report, cause, Remedy.REPLACE, "");
    }
    // A server's first record starts with a byte that is no UTF-8, which text mode has replaced.
    String found = new String(fault.excerpt(), ISO_8859_1);
    if (fault.offset() == Dialect.HEADER_BYTES
        && found.matches("(?s)(\357\277\275|\303[\272\276]|\\?).*")) {
      String cause =
          "the snapshot was read and saved as text, which replaces every byte that is not UTF-8";
      return new Diagnosis(
          fault, report, cause, Remedy.REPLACE, "Only a copy in binary mode keeps it whole.");
    }
    String cause =
        fault.detail().contains(" twice")
            ? "a server refuses a key or a member that comes twice; a faulty tool or server wrote it, or a part of the file is repeated"
            : "the snapshot changed after it was written: an incomplete copy, a bad disk, or an editor or a copy in text mode";
    String aside =
        "Prefer a backup or a replica: salvage checks the form of values, not their content.";
    return new Diagnosis(fault, report, cause, Remedy.SALVAGE, aside);
  }

  private static Diagnosis ofCommands(AofException fault, FileReport report, List<Path> later)
      throws IOException {
    Fault facts = requireNonNull(ReaderAccess.get().fault(fault));
    TailVerdict tail = TailVerdict.of(facts, report.seekablePath(), later);
    Remedy remedy =
        tail.mayCut()
            ? Remedy.CUT
            : tail.finding() == TailVerdict.Finding.RECODED_FILE ? Remedy.REPLACE : Remedy.SALVAGE;
    String aside =
        switch (tail.finding()) {
          case NOTHING_WHOLE -> contents(tail);
          case EDITED_FILE -> "Prefer the original file, if you have it.";
          case RECODED_FILE -> "";
          case LOST_START -> "Prefer a backup or a replica.";
          case LATER_WRITES ->
              "The commands from offset " + tail.goodFrom() + " seem to be later writes.";
          case DOUBTFUL_WRITES -> contents(tail);
          case WHOLE_COMMANDS ->
              "Whole commands follow from offset " + tail.goodFrom() + "." + ifPartOfValue(fault);
          case LATER_FILES -> "Later files hold more commands.";
        };
    UnfinishedTransaction open = tail.transaction();
    return new Diagnosis(
        fault, report, tail.cause(), remedy, aside, open == null ? 0 : open.atStake());
  }

  private static String ifPartOfValue(AofException fault) {
    return fault.kind() == AofException.Kind.MALFORMED
        ? ""
        : " If they are only part of a value, filter with --before "
            + Phrases.shell(fault.fileName() + ":" + fault.validUpTo())
            + " leaves them out.";
  }

  /** Returns what the operator should know before a cut, or an empty string. */
  private static String contents(TailVerdict tail) {
    UnfinishedTransaction transaction = tail.transaction();
    String open =
        transaction == null
            ? ""
            : "The unfinished transaction holds "
                + Phrases.count(transaction.commands(), "command")
                + ". ";
    String value =
        tail.lookalikes() == 0
            ? ""
            : "The unfinished part holds what looks like "
                + Phrases.count(tail.lookalikes(), "command")
                + ", most likely as part of a value.";
    return (open + value).strip();
  }

  /** Returns the bytes at the fault. The reader has none if a long record has pushed them out. */
  public byte[] bytes() throws IOException {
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

  public String problem() {
    return LimitOptions.withFlags(fault.detail());
  }

  /** Returns what to do. A cut is advised only if it is {@code allThatIsWrong}. */
  public String advice(AofSource source, boolean allThatIsWrong) {
    String step =
        switch (remedy == Remedy.CUT && !allThatIsWrong ? Remedy.SALVAGE : remedy) {
          case CUT ->
              "To cut "
                  + Phrases.count(requireNonNull(report).file.size() - fault.validUpTo(), "byte")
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

  /** Returns the other way on, where the bytes cannot tell which is right; or an empty string. */
  public String choice(AofSource source) {
    return atStake == 0
        ? ""
        : "If the server was restarted on it and wrote on, "
            + Phrases.count(atStake, "command")
            + " in it may be later writes; the bytes cannot tell. To keep them, run: "
            + source.commandLineForWhole("repair")
            + " --salvage --keep-unfinished -o salvaged";
  }
}
