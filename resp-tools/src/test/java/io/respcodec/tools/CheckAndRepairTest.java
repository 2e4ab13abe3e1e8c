package io.respcodec.tools;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.respcodec.RespLimits;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.Crc64;
import io.respcodec.testing.Bytes;
import io.respcodec.tools.report.CheckReport;
import io.respcodec.tools.report.CutReport;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.Problem;
import io.respcodec.tools.report.Problem.Remedy;
import io.respcodec.tools.report.SalvageReport;
import io.respcodec.tools.report.Status;
import io.respcodec.tools.report.ToolException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a Java caller gets. The command line's tests cover the many kinds of damage. */
class CheckAndRepairTest {
  private static final String SET = "*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$1\r\nv\r\n";
  private static final String GOOD = SET.repeat(3);

  @TempDir Path scratch;

  private Path file(String bytes) throws IOException {
    return Files.write(scratch.resolve("appendonly.aof"), latin1(bytes));
  }

  @Test
  void aCheckReportsItsProgressAndItsReportCannotBeChanged() throws IOException {
    Path file = file(SET.repeat(100_000));
    List<Long> done = new ArrayList<>();

    CheckReport report = AofCheck.of(file).onProgress((read, total) -> done.add(read)).deep().run();

    assertThat(report.isOk()).isTrue();
    assertThat(report.commands()).isEqualTo(100_000);
    assertThat(done).hasSizeGreaterThan(2).isSorted().endsWith(Files.size(file));
    assertThatThrownBy(() -> report.files().clear())
        .isInstanceOf(UnsupportedOperationException.class);
  }

  @Test
  void aStreamIsCheckedOnce() throws IOException {
    AofCheck check = AofCheck.of(new ByteArrayInputStream(latin1(GOOD + "*3")), "upload");

    assertThat(check.run().problems())
        .singleElement()
        .returns("upload", Problem::fileName)
        .returns(AofException.Kind.TRUNCATED, Problem::kind);
    assertThatThrownBy(check::run).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void aTornTailIsSavedAndCut() throws IOException {
    Path file = file(GOOD + "*3");

    CutReport cut = AofRepair.of(file).cutTail();

    assertThat(cut.before().status()).isEqualTo(Status.TRUNCATED);
    assertThat(cut.bytesCut()).isEqualTo(2);
    assertThat(cut.savedIn().orElseThrow()).hasContent("*3");
    assertThat(file).hasBinaryContent(latin1(GOOD));
    assertThat(AofRepair.of(file).cutTail().savedIn()).isEmpty();
  }

  @Test
  void damageInTheMiddleIsRefusedWithItsRemedyAndThenSalvaged() throws IOException {
    Path file = file(GOOD + "???" + GOOD);
    List<Notice> heard = new ArrayList<>();

    ToolException refusal = catchThrowableOfType(ToolException.class, AofRepair.of(file)::cutTail);
    SalvageReport salvage = AofRepair.of(file).onNotice(heard::add).salvageTo(scratch.resolve("o"));

    assertThat(refusal.reason()).isEqualTo(ToolException.Reason.NOT_A_TORN_TAIL);
    assertThat(refusal.check().orElseThrow().problems())
        .singleElement()
        .returns(Remedy.SALVAGE, Problem::remedy);
    assertThat(salvage.commands()).isEqualTo(6);
    assertThat(heard).isEqualTo(salvage.notices());
    assertThat(heard).extracting(Notice::kind).contains(Notice.Kind.DATA_LOST);
    assertThat(refusal.getMessage() + heard).doesNotContain("--");
    assertThat(AofCheck.of(scratch.resolve("o")).run().isOk()).isTrue();
  }

  @Test
  void aValueOverALimitIsNotDamage() throws IOException {
    RespLimits limits = RespLimits.builder().maxBulkLength(2).build();

    CheckReport report = AofCheck.of(file(GOOD)).limits(limits).run();

    assertThat(report.status()).isEqualTo(Status.LIMIT);
    assertThat(report.problems()).singleElement().returns(Remedy.RAISE_LIMIT, Problem::remedy);
  }

  @Test
  void aFileThatChangesMeanwhileIsLeftAlone() throws IOException {
    Path file = file(GOOD + "*1\r\n");
    String rest = "$4\r\nPING\r\n";
    AofRepair repair =
        AofRepair.of(file)
            .onProgress(
                (read, total) -> {
                  try {
                    if (read == total) {
                      Files.writeString(file, rest, StandardOpenOption.APPEND);
                    }
                  } catch (IOException e) {
                    throw new UncheckedIOException(e);
                  }
                });

    assertThat(catchThrowableOfType(ToolException.class, repair::cutTail))
        .returns(ToolException.Reason.INPUT_IN_USE, ToolException::reason)
        .hasMessageContaining("changed while it was being read");
    assertThat(file).hasBinaryContent(latin1(GOOD + "*1\r\n" + rest));
    assertThat(scratch.toFile().list()).containsExactly("appendonly.aof");
  }

  @ParameterizedTest
  @ValueSource(strings = {"billed twice", "gzip", "an older server", "the file ends"})
  void theNameOfADamagedKeyDoesNotChangeTheDiagnosis(String key) throws IOException {
    String start = "REDIS0010\376\0\0";
    String shortValue = "\50abc";
    Problem usual = AofCheck.of(file(start + "\1k" + shortValue)).run().problems().get(0);

    Path named = file(start + (char) key.length() + key + shortValue);

    assertThat(AofCheck.of(named).run().problems())
        .singleElement()
        .returns(usual.cause(), Problem::cause)
        .returns(usual.remedy(), Problem::remedy)
        .satisfies(problem -> assertThat(problem.detail()).contains(key));
  }

  @Test
  void anIntactSnapshotWithTheHintsOfRedisEnterpriseIsSalvagedWhole(@TempDir Path folder)
      throws Exception {
    byte[] body = Bytes.latin1("REDIS0010\376\0\171\5\153\7\0\1a\1x\153\7\0\1b\1y\377");
    var checksum = new Crc64();
    checksum.update(body);
    ByteBuffer file = ByteBuffer.allocate(body.length + Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    Path dump =
        Files.write(folder.resolve("in.rdb"), file.put(body).putLong(checksum.getValue()).array());

    AofRepair.of(dump).salvageTo(folder.resolve("out.rdb"));

    assertThat(AofCheck.of(folder.resolve("out.rdb")).run().snapshotKeys()).isEqualTo(2);
  }
}
