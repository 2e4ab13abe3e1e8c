package io.respcodec.cli.aof;

import static io.respcodec.cli.aof.Fixtures.aof;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.respcodec.cli.Cli;
import io.respcodec.testing.Project;
import io.respcodec.testing.Server;
import io.respcodec.testing.Session;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicContainer;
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
  Stream<DynamicContainer> dumpAndFilterGiveTheOriginalsDigest() throws IOException {
    List<DynamicContainer> servers = new ArrayList<>();
    for (Server kind : Server.values()) {
      Case test =
          (directory, expected) -> {
            String original = Fixtures.digest(kind, directory, scratch);
            Cli.Run dump = Fixtures.succeeding("dump", directory, "--format", "resp");
            Path filtered = scratch.resolve(kind.id() + directory.getFileName());

            assertThat(Fixtures.digestOfReplay(kind, dump.bytes(), scratch)).isEqualTo(original);
            Fixtures.succeeding("filter", directory, "-o", filtered);
            assertThat(Fixtures.digest(kind, filtered, scratch)).isEqualTo(original);
          };
      servers.add(
          DynamicContainer.dynamicContainer(
              kind.id(),
              each(expected -> isIntact(expected) && loadsWholeIn(kind, expected), test)));
    }
    return servers.stream();
  }

  @TestFactory
  List<DynamicTest> whatTheNewerServersLoggedReachesEveryServer() throws IOException {
    List<DynamicTest> tests = new ArrayList<>();
    for (Server from : List.of(Server.REDIS_8_6, Server.VALKEY_9_1)) {
      Case test =
          (directory, expected) -> {
            Map<String, String> original = Session.dataOf(Fixtures.load(from, directory, scratch));
            for (Server to : Server.values()) {
              Cli.Run dump =
                  Fixtures.succeeding(
                      "dump", directory, "--format", "resp", "--for", to.id(), "--allow-loss");
              Map<String, String> moved =
                  Session.dataOf(Fixtures.replayed(to, dump.bytes(), scratch));

              // What is listed as lost may change a value, and only that may.
              List<String> losses =
                  dump.err().lines().filter(line -> !line.contains("the log holds a")).toList();
              if (losses.isEmpty()) {
                assertThat(moved).as(to.id()).isEqualTo(original);
              }
              assertThat(original.keySet()).as(to.id()).containsAll(moved.keySet());
              assertThat(
                      to != from || losses.stream().skip(1).allMatch(line -> line.contains("IDMP")))
                  .isTrue();
            }
          };
      tests.addAll(
          each(
              expected ->
                  isIntact(expected)
                      && wrote(from, expected)
                      && loadsIn(from, expected)
                      && !expected.toString().contains("VADD"),
              test));
    }
    return tests;
  }

  @TestFactory
  List<DynamicTest> salvageMakesEveryDamagedCaseLoad() throws IOException {
    return each(
        expected -> !isIntact(expected),
        (directory, expected) -> {
          Path salvaged = scratch.resolve(directory.getFileName().toString());
          Server kind =
              Stream.of(Server.values())
                  .filter(each -> wrote(each, expected))
                  .findFirst()
                  .orElse(Server.REDIS_7_0);

          Fixtures.succeeding("repair", directory, "--salvage", "-o", salvaged);
          Fixtures.succeeding("check", "--deep", salvaged);
          assertThat(Fixtures.digest(kind, salvaged, scratch)).matches("(?!0{40})[0-9a-f]{40}");
        });
  }

  private static boolean wrote(Server kind, JsonNode expected) {
    return expected.get("written_by").asText().startsWith(kind.id().replace('-', ' '));
  }

  /** A loading server passes over a logged RESTORE that bears a stamp of the other fork. */
  private static boolean loadsWholeIn(Server kind, JsonNode expected) {
    boolean older = expected.get("written_by").asText().matches("redis (6|7\\.0).*");
    return loadsIn(kind, expected) && (older || wrote(kind, expected) || kind == Server.REDIS_7_0);
  }

  /** What a module wrote needs that module to load. */
  private static boolean loadsIn(Server kind, JsonNode expected) {
    return wrote(kind, expected)
        ? expected.at("/load/loads").asBoolean() && !expected.has("writer_state")
        : expected
            .path("other_servers")
            .propertyStream()
            .anyMatch(
                other ->
                    other.getKey().startsWith(kind.id().replace('-', ' '))
                        && other.getValue().path("loads").asBoolean());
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
