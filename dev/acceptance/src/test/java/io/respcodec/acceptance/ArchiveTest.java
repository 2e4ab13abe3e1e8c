package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Unpacks the command's archive outside the checkout, and runs it as an operator would. */
class ArchiveTest {
  private static final String FROM_CDS = "io.respcodec.cli.Main source: shared objects file";

  @TempDir Path root;
  private Path installation;
  private Path command;

  private void unpackReadOnly(String name) throws Exception {
    Path archive = Jars.of("resp-cli").resolveSibling("resp-0.1.0.tar.gz");
    installation = Files.createDirectory(root.resolve(name));
    succeed("tar", "-xzf", archive.toString(), "-C", installation.toString());
    succeed("chmod", "-R", "a-w", installation.toString());
    succeed("cp", "-R", Project.path("docs/examples/appendonlydir").toString(), root.toString());
    command =
        Files.createSymbolicLink(root.resolve("resp"), installation.resolve("resp-0.1.0/bin/resp"));
  }

  private static String succeed(String... words) throws Exception {
    Child.Result result = Child.run(List.of(words));
    assertThat(result.exitCode()).as("%s", result).isZero();
    assertThat(result.err()).isEmpty();
    return result.out();
  }

  /** Runs {@code resp aof check} with nothing in its environment but {@code variables}. */
  private String check(Path launcher, String... variables) throws Exception {
    List<String> words = new ArrayList<>(List.of("env", "-i", "PATH=/usr/bin:/bin"));
    words.add("JAVA_HOME=" + System.getProperty("java.home"));
    words.add("TMPDIR=" + root);
    words.addAll(List.of(variables));
    words.addAll(List.of(launcher.toString(), "aof", "check", root + "/appendonlydir"));
    return succeed(words.toArray(String[]::new));
  }

  private static List<Path> filesIn(Path directory) throws IOException {
    try (Stream<Path> files = Files.walk(directory)) {
      return files.toList();
    }
  }

  @Test
  void itRunsOnARuntimeWithoutACompilerAndWritesNothingWhereItIsInstalled() throws Exception {
    unpackReadOnly("opt with spaces");
    Path runtime = root.resolve("jre");
    succeed(Child.jdkTool("jlink"), "--add-modules", "java.base", "--output", runtime.toString());
    List<Path> unpacked = filesIn(installation);

    String report = check(command, "JAVA_HOME=" + runtime, "HOME=" + root);

    assertThat(report).isNotEmpty().isEqualTo(check(Project.path("resp")));
    assertThat(filesIn(installation)).isEqualTo(unpacked);
  }

  @Test
  void itStartsFromAClassArchiveWithOrWithoutAHomeDirectory() throws Exception {
    unpackReadOnly("opt"); // JDK 17 archives no classes from a path that contains a space.
    String logClasses = "JAVA_OPTS=-Xlog:class+load";

    assertThat(check(command, logClasses)).contains(FROM_CDS);
    assertThat(check(command, logClasses, "HOME=" + root)).contains(FROM_CDS);
    assertThat(root.resolve(".cache/resp")).isNotEmptyDirectory();
  }

  @Test
  void bothLaunchersGiveTheJvmTheSameOptions() throws Exception {
    unpackReadOnly("opt");
    String printFlags = "JAVA_OPTS=-XX:+PrintCommandLineFlags";
    String path = "-XX:SharedArchiveFile=.*?\\.jsa";

    assertThat(check(command, printFlags).replaceAll(path, ""))
        .contains("-XX:+UseSerialGC")
        .isEqualTo(check(Project.path("resp"), printFlags).replaceAll(path, ""));
  }
}
