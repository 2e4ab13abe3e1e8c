package io.respcodec.tools.diagnosis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.RespBulkString;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.damage.Fault;
import io.respcodec.nio.damage.TailVerdict;
import io.respcodec.nio.damage.UnfinishedTransaction;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.Dialect;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.report.Problem;
import io.respcodec.tools.report.Problem.Remedy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Gives each fault of a survey its likely cause and its remedy. */
final class Diagnosis {
  private static final int EXCERPT = 64;
  private static final String NOTHING_WRITTEN =
      "a copy or a save failed before its first byte, as on a full disk";

  /** The judgement of one fault, before the AOF's other faults are taken into account. */
  private record Finding(
      String cause, Remedy remedy, String explanation, long laterCommandsAt, long atStake) {
    Finding(String cause, Remedy remedy, String explanation) {
      this(cause, remedy, explanation, -1, 0);
    }
  }

  private final Survey survey;

  Diagnosis(Survey survey) {
    this.survey = survey;
  }

  /** Returns the problems in load order. */
  List<Problem> problems() throws IOException {
    List<Problem> all = new ArrayList<>();
    if (survey.manifestFault != null) {
      all.add(problem(survey.manifestFault, null, ofManifest()));
    }
    for (FileSurvey file : survey.files) {
      if (file.isEmptyBase()) {
        all.add(emptyBase(file));
      }
      for (AofException fault : Arrays.asList(file.unreadSnapshot, file.badChecksum, file.fault)) {
        if (fault != null) {
          all.add(problem(fault, file, of(fault, file)));
        }
      }
    }
    return all;
  }

  private Problem problem(AofException fault, @Nullable FileSurvey file, Finding finding)
      throws IOException {
    Remedy remedy = possible(finding.remedy());
    AofException obstacle = survey.obstacleToSalvage();
    String blocked =
        remedy != finding.remedy() && obstacle != null && !obstacle.equals(fault)
            ? " The problem of " + obstacle.fileName() + " must be solved first."
            : "";
    return new Problem(
        fault.kind(),
        fault.fileName(),
        fault.offset(),
        RespBulkString.wrap(bytesAt(fault, file)),
        fault.detail(),
        finding.cause(),
        remedy,
        (finding.explanation() + blocked).strip(),
        finding.laterCommandsAt() < 0
            ? OptionalLong.empty()
            : OptionalLong.of(finding.laterCommandsAt()),
        finding.atStake());
  }

  /** Replaces a remedy that the AOF's other problems would make a repair refuse. */
  private Remedy possible(Remedy remedy) {
    int damaged = survey.manifestFault == null ? 0 : 1;
    for (FileSurvey file : survey.files) {
      damaged += file.fault == null ? 0 : 1;
      damaged += file.badChecksum != null || file.isEmptyBase() ? 1 : 0;
    }
    boolean needsSalvage = remedy == Remedy.SALVAGE || (remedy == Remedy.CUT_TAIL && damaged > 1);
    if (!needsSalvage) {
      return remedy;
    }
    return survey.obstacleToSalvage() == null ? Remedy.SALVAGE : Remedy.NONE;
  }

  private Finding ofManifest() {
    String cause = "the manifest was edited or damaged, or was lost in a copy";
    if (survey.needsNewManifest) {
      return new Finding(cause, Remedy.SALVAGE, "Salvage rebuilds it from the file names.");
    }
    return new Finding(
        cause,
        Remedy.SALVAGE,
        "Correct it in an editor: it needs a line such as 'file appendonly.aof.1.incr.aof seq 1"
            + " type i' for each incremental file, and one of type b for the base.");
  }

  private Problem emptyBase(FileSurvey file) {
    boolean hasCommands = survey.files.stream().anyMatch(other -> other.commands > 0);
    return new Problem(
        AofException.Kind.BAD_SNAPSHOT,
        file.file.name(),
        0,
        RespBulkString.of(""),
        "the base is empty, so its keys are lost",
        NOTHING_WRITTEN,
        possible(hasCommands ? Remedy.SALVAGE : Remedy.REPLACE),
        "A server would start without those keys, and say nothing. Prefer a backup or a replica.",
        OptionalLong.empty(),
        0);
  }

  private Finding of(AofException fault, FileSurvey file) throws IOException {
    FaultReason reason = ReaderAccess.get().reason(fault);
    if (reason == FaultReason.GZIP_DAMAGE) {
      return new Finding("the archive is incomplete", Remedy.REPLACE, "");
    }
    return switch (fault.kind()) {
      case UNSUPPORTED -> ofUnsupported(reason, file);
      case LIMIT ->
          new Finding(
              "the server may run with a higher proto-max-bulk-len", Remedy.RAISE_LIMIT, "");
      case MISSING_FILE ->
          survey.needsNewManifest
              ? new Finding(
                  "the manifest does not match the files beside it, as after a copy during a rewrite",
                  Remedy.SALVAGE,
                  "Salvage rebuilds it from the file names.")
              : new Finding(
                  "a part is missing: it was deleted, renamed, or left out of a copy",
                  Remedy.SALVAGE,
                  "Put it back if you can; without it, its writes are lost.");
      case BAD_CHECKSUM, BAD_SNAPSHOT -> ofSnapshot(fault, reason, file);
      default -> ofCommands(fault, file);
    };
  }

  private static Finding ofUnsupported(FaultReason reason, FileSurvey file) {
    if (file.header == null) {
      return new Finding(
          "the file was compressed during or after the save",
          Remedy.NONE,
          "Unpack it as the message says, and check the result.");
    }
    String ownTools = "Check it with the tools of the server that wrote it.";
    return switch (reason) {
      case OBSOLETE_TYPE ->
          new Finding(
              "an older server wrote it, in an encoding that no release loads",
              Remedy.NONE,
              "Load it in the server that wrote it, and move the data from there with commands.");
      case UNKNOWN_OR_DAMAGED ->
          new Finding(
              "damage, or a server with types of its own",
              Remedy.SALVAGE,
              ownTools + " If they refuse it too, it is damage.");
      default ->
          new Finding(
              "a newer server wrote it, or one with types of its own",
              Remedy.NONE,
              (file.unreadSnapshot != null ? "Its checksum holds, so it is as it was saved. " : "")
                  + ownTools);
    };
  }

  private Finding ofSnapshot(AofException fault, FaultReason reason, FileSurvey file) {
    if (file.file.size() == 0) {
      return new Finding(NOTHING_WRITTEN, Remedy.REPLACE, "");
    }
    // A snapshot's first record starts with a byte that is not UTF-8, which text mode replaces.
    String found = new String(fault.excerpt(), ISO_8859_1);
    if (fault.offset() == Dialect.HEADER_BYTES
        && found.matches("(?s)(\357\277\275|\303[\272\276]|\\?).*")) {
      return new Finding(
          "the snapshot was read and saved as text, which replaces every byte that is not UTF-8",
          Remedy.REPLACE,
          "Only a copy in binary mode keeps it whole.");
    }
    String cause;
    if (survey.badValueWasSaved) {
      cause = "the checksum holds, so a faulty server or tool saved the key like this";
    } else if (reason == FaultReason.DUPLICATE) {
      cause =
          "a server refuses a key or a member that comes twice; a faulty tool or server wrote it,"
              + " or a part of the file is repeated";
    } else {
      cause =
          "the snapshot changed after it was written: an incomplete copy, a bad disk, or an editor"
              + " or a copy in text mode";
    }
    return new Finding(
        cause,
        Remedy.SALVAGE,
        "Prefer a backup or a replica: salvage checks how values are encoded, not their content.");
  }

  private Finding ofCommands(AofException fault, FileSurvey file) throws IOException {
    List<FileSurvey> rest =
        survey.files.subList(survey.files.indexOf(file) + 1, survey.files.size());
    List<Path> later = rest.stream().map(each -> each.file.path().orElseThrow()).toList();
    Fault facts = requireNonNull(ReaderAccess.get().fault(fault));
    TailVerdict tail = TailVerdict.of(facts, file.seekablePath(), later);
    Remedy remedy =
        tail.mayCut()
            ? Remedy.CUT_TAIL
            : tail.finding() == TailVerdict.Finding.RECODED_FILE ? Remedy.REPLACE : Remedy.SALVAGE;
    String explanation =
        switch (tail.finding()) {
          case NOTHING_WHOLE, DOUBTFUL_WRITES -> contents(tail);
          case EDITED_FILE -> "Prefer the original file, if you have it.";
          case RECODED_FILE -> "";
          case LOST_START -> "Prefer a backup or a replica.";
          case LATER_WRITES ->
              "The commands from offset " + tail.goodFrom() + " seem to be later writes.";
          case WHOLE_COMMANDS -> "Whole commands follow from offset " + tail.goodFrom() + ".";
          case LATER_FILES -> "Later files hold more commands.";
        };
    UnfinishedTransaction open = tail.transaction();
    return new Finding(
        tail.cause(), remedy, explanation, tail.goodFrom(), open == null ? 0 : open.atStake());
  }

  /** Returns what the operator should know about the tail before a cut, or an empty string. */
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

  /** The exception has no excerpt if a long record has pushed it out of the reader's buffer. */
  private static byte[] bytesAt(AofException fault, @Nullable FileSurvey file) throws IOException {
    byte[] excerpt = fault.excerpt();
    Path path = file == null ? null : file.seekablePath();
    if (excerpt.length > 0 || path == null) {
      return excerpt;
    }
    try (var bytes = new FileBytes(path)) {
      long left = Math.max(0, bytes.size() - fault.offset());
      return bytes.read(fault.offset(), (int) Math.min(EXCERPT, left));
    }
  }
}
