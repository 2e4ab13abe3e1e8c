package io.respcodec.cli.aof;

import static io.respcodec.cli.aof.Fixtures.aof;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.respcodec.cli.Cli;
import io.respcodec.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Every real AOF of the corpus, against what a strict parser and real servers made of it. */
class AofCorpusTest {
  @TempDir Path scratch;

  private interface Case {
    void run(Path directory, JsonNode expected) throws Exception;
  }

  private static List<DynamicTest> each(Predicate<JsonNode> applies, Case test) throws IOException {
    List<DynamicTest> tests = new ArrayList<>();
    try (Stream<Path> cases = Files.list(Project.corpus("aof"))) {
      for (Path directory : cases.sorted().toList()) {
        JsonNode expected = Project.json(directory.resolve("expected.json"));
        if (applies.test(expected)) {
          String name = directory.getFileName().toString();
          tests.add(DynamicTest.dynamicTest(name, () -> test.run(directory, expected)));
        }
      }
    }
    assertThat(tests).isNotEmpty();
    return tests;
  }

  @TestFactory
  List<DynamicTest> checkAgreesWithTheStrictParser() throws IOException {
    return each(
        expected -> true,
        (directory, expected) -> {
          Cli.Run run = aof("check", directory, "--json");
          JsonNode report = Fixtures.json(run.out());

          assertThat(report.get("commands")).isEqualTo(expected.at("/commands/total"));
          assertThat(report.get("files").findValuesAsText("name"))
              .containsExactlyElementsOf(
                  loaded(expected).map(f -> f.get("name").asText()).toList());
          Iterator<JsonNode> files = report.get("files").iterator();
          loaded(expected).forEach(file -> assertSameFile(files.next(), file));
          boolean refused =
              isIntact(expected) && expected.at("/load/error").asText().contains("anifest");
          assertThat(run.exitCode()).isEqualTo(isIntact(expected) && !refused ? 0 : 1);
          assertThat(report.get("warnings").size())
              .isEqualTo(
                  expected.at("/load/error").asText().contains("Unknown command")
                          || directory.toString().matches(".*(module-data|vector-set)")
                      ? 1
                      : 0);
        });
  }

  private static void assertSameFile(JsonNode actual, JsonNode expected) {
    assertThat(actual.path("end").asText("")).isEqualTo(expected.path("end").asText(""));
    assertThat(actual.get("validUpTo").asLong()).isEqualTo(expected.path("valid_up_to").asLong());
    assertThat(actual.get("size").asLong()).isEqualTo(expected.path("size").asLong());
    assertThat(actual.has("rdb")).isEqualTo(expected.has("rdb"));
    for (String field : "header version complete length checksum keys types".split(" ", -1)) {
      if (expected.path("rdb").has(field)) {
        assertThat(actual.get("rdb").get(field)).isEqualTo(expected.get("rdb").get(field));
      }
    }
  }

  @TestFactory
  List<DynamicTest> dumpAndFilterGiveTheOriginalsDigest() throws IOException {
    return each(
        expected -> isIntact(expected) && loadsInRedis7(expected),
        (directory, expected) -> {
          String original = Fixtures.digest(directory, scratch);
          Cli.Run dump = aof("dump", directory, "--format", "resp");
          Path filtered = scratch.resolve(directory.getFileName().toString());

          assertThat(dump.exitCode()).isZero();
          assertThat(Fixtures.digestOfReplay(dump.bytes(), scratch)).isEqualTo(original);
          assertThat(aof("filter", directory, "-o", filtered).exitCode()).isZero();
          assertThat(Fixtures.digest(filtered, scratch)).isEqualTo(original);
        });
  }

  @TestFactory
  List<DynamicTest> salvageMakesEveryDamagedCaseWhole() throws IOException {
    return each(
        expected -> !isIntact(expected),
        (directory, expected) -> {
          Path salvaged = scratch.resolve(directory.getFileName().toString());

          assertThat(aof("repair", directory, "--salvage", "-o", salvaged).exitCode()).isZero();
          assertThat(aof("check", salvaged).exitCode()).isZero();
          if (expected.get("written_by").asText().matches("redis (6|7\\.0).*")) {
            assertThat(Fixtures.digest(salvaged, scratch)).matches("(?!0{40})[0-9a-f]{40}");
          }
        });
  }

  private static boolean loadsInRedis7(JsonNode expected) {
    boolean own = expected.get("written_by").asText().equals("redis 7.0.15");
    return expected.at(own ? "/load/loads" : "/other_servers/redis 7.0.15/loads").asBoolean();
  }

  private static boolean isIntact(JsonNode expected) {
    return loaded(expected)
        .allMatch(
            file ->
                file.path("end").asText().equals("clean")
                    && !file.at("/rdb/checksum").asText().equals("mismatch"));
  }

  private static Stream<JsonNode> loaded(JsonNode expected) {
    return expected
        .get("load_order")
        .valueStream()
        .flatMap(
            name -> expected.get("files").valueStream().filter(f -> f.get("name").equals(name)));
  }
}
