package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Builds {@code dev/acceptance/outside} with Maven, as a user of resp-tools would, and runs it. */
class OutsideProjectTest {
  @TempDir Path root;
  private final List<Path> links = new ArrayList<>();

  @AfterEach
  void removeLinks() throws IOException {
    for (Path link : links) {
      Files.delete(link);
    }
  }

  @Test
  void aProjectThatDependsOnlyOnRespToolsRunsOnTheClassPathAndTheModulePath() throws Exception {
    Path project = root.resolve("outside");
    run("cp", "-R", Project.path("dev/acceptance/outside").toString(), project.toString());
    run(
        Path.of(System.getProperty("maven.home"), "bin", "mvn").toString(),
        "-B",
        "-q",
        "-Dmaven.repo.local=" + privateRepository(),
        "-f",
        project.toString(),
        "compile");
    String jars = Files.readString(project.resolve("target/classpath.txt"));
    assertThat(jars.split(File.pathSeparator, -1))
        .allMatch(jar -> Path.of(jar).startsWith(root))
        .extracting(jar -> Path.of(jar).getFileName().toString())
        .containsExactlyInAnyOrder(
            "resp-tools-0.1.0.jar", "resp-nio-0.1.0.jar", "resp-core-0.1.0.jar");

    String path = jars + File.pathSeparator + project.resolve("target/classes");
    String java = Child.jdkTool("java");
    String expected =
        """
        ok at first: false
        ok after salvage: true
        ok after truncation: true
        exported: [SET user:1 Ada]
        """;
    assertThat(run(java, "-cp", path, "outside.Recover", tornAof())).isEqualTo(expected);
    assertThat(run(java, "-p", path, "-m", "outside/outside.Recover", tornAof()))
        .isEqualTo(expected);
  }

  private String tornAof() throws IOException {
    String set = "*3\r\n$3\r\nSET\r\n$6\r\n%s\r\n$3\r\nAda\r\n";
    Path file = Files.createTempDirectory(root, "data").resolve("appendonly.aof");
    return Files.writeString(
            file, set.formatted("user:1") + set.formatted("cart:1") + "*3\r\n$3\r\nSE")
        .toString();
  }

  /**
   * Returns a local repository with this build's jars, so that nothing is installed in the user's.
   * Every other group is a link into the user's repository, which saves downloading the plugins.
   */
  private Path privateRepository() throws Exception {
    Path repository = root.resolve("repository");
    Path users = Path.of(System.getProperty("maven.repository"));
    linkAllBut("io", users, repository);
    linkAllBut("respcodec", users.resolve("io"), repository.resolve("io"));
    for (String module : List.of("resp-parent", "resp-core", "resp-nio", "resp-tools")) {
      Path folder =
          Files.createDirectories(repository.resolve("io/respcodec/" + module + "/0.1.0"));
      boolean isParent = module.equals("resp-parent");
      Files.copy(
          Project.path(isParent ? "pom.xml" : module + "/pom.xml"),
          folder.resolve(module + "-0.1.0.pom"));
      if (!isParent) {
        Files.copy(Jars.of(module), folder.resolve(module + "-0.1.0.jar"));
      }
    }
    return repository;
  }

  private void linkAllBut(String name, Path from, Path to) throws IOException {
    Files.createDirectories(to);
    try (Stream<Path> entries = Files.list(from)) {
      for (Path entry : entries.filter(each -> !each.endsWith(name)).toList()) {
        links.add(Files.createSymbolicLink(to.resolve(entry.getFileName()), entry));
      }
    }
  }

  private static String run(String... command) throws Exception {
    Child.Result result = Child.run(List.of(command));
    assertThat(result.exitCode()).as("%s", result).isZero();
    return result.out();
  }
}
