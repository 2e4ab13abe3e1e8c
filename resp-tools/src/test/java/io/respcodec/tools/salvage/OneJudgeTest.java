package io.respcodec.tools.salvage;

import static io.respcodec.testing.AofFiles.resp;
import static io.respcodec.tools.Reports.refusal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.AofWriter;
import io.respcodec.testing.AofFiles;
import io.respcodec.testing.Project;
import io.respcodec.tools.AofRepair;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The writer cuts what {@link AofRepair#cutTail} cuts, and refuses what it refuses. */
class OneJudgeTest {
  private static final String GOOD = resp("INCR good").repeat(1000);

  @TempDir Path scratch;

  @TestFactory
  List<DynamicTest> onEveryCaseOfTheCorpus() throws IOException {
    try (Stream<Path> cases = Files.list(Project.corpus("aof"))) {
      return cases
          .sorted()
          .map(each -> DynamicTest.dynamicTest("" + each.getFileName(), () -> agree(each)))
          .toList();
    }
  }

  static Stream<String> goodCommandsBehindATornLook() {
    return Stream.of(
        resp("SELECT 0", "MULTI", "INCR half", "SELECT 0") + GOOD,
        resp("SELECT 0") + "*2\r\n$4\r\nINCR\r\n$999999\r\nk\r\n" + GOOD + "*2\r\n$4\r\nIN");
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("goodCommandsBehindATornLook")
  void neitherCutsGoodCommands(String log) throws IOException {
    assertThat(agree(AofFiles.file(scratch, log).getParent())).isFalse();
  }

  /** Returns whether both went ahead. */
  private boolean agree(Path original) throws IOException {
    Path repaired = AofFiles.copy(original, scratch);
    Path opened = AofFiles.copy(original, scratch);
    String name = AofFiles.appendFileName(original);

    boolean accepted = cutsTail(repaired);
    Throwable refusal =
        catchThrowable(() -> AofWriter.builder(opened).fileName(name).open().close());

    assertThat(refusal == null).as("the writer threw %s", refusal).isEqualTo(accepted);
    assertThat(logs(opened)).isEqualTo(logs(repaired));
    return accepted;
  }

  private static boolean cutsTail(Path directory) {
    try {
      AofRepair.of(directory).cutTail();
      return true;
    } catch (IOException refused) {
      return false;
    }
  }

  /** A writer also adds empty files and a manifest, and deletes history. */
  private static Map<String, String> logs(Path directory) throws IOException {
    Map<String, String> logs = AofFiles.contents(directory);
    try (AofReader reader = AofReader.open(directory)) {
      List<String> loaded = reader.files().stream().map(AofFile::name).toList();
      logs.keySet().removeIf(name -> !loaded.contains(name) && !name.endsWith(".cut"));
    }
    logs.values().removeIf(String::isEmpty);
    return logs;
  }
}
