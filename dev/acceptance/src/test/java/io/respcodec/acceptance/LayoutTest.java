package io.respcodec.acceptance;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.assignableTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.respcodec.RespValue;
import io.respcodec.nio.RespInput;
import io.respcodec.nio.aof.AofException;
import io.respcodec.testing.Project;
import io.respcodec.tools.AofCheck;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the packages to the directions that docs/architecture.md draws. */
class LayoutTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .importPaths(
              Stream.of("resp-core", "resp-nio", "resp-netty", "resp-tools", "resp-cli")
                  .map(module -> Project.path(module + "/target/classes"))
                  .toList());

  @ParameterizedTest
  @CsvSource({
    "decode, encode command",
    "encode, decode command",
    "nio.rdb, nio.damage nio.internal",
    "nio.damage, nio.internal",
    "nio.disk, nio.aof nio.rdb nio.damage nio.internal",
    "nio, nio.*..",
    "nio.*.., internal",
    "netty, internal nio..",
    "tools.., internal",
    "tools.report, tools tools.files tools.servers tools.diagnosis tools.salvage tools.select tools.export",
    "tools.servers, tools tools.files tools.diagnosis tools.salvage tools.select tools.export",
    "tools.files, tools tools.servers tools.diagnosis tools.salvage tools.select tools.export",
    "tools.diagnosis, tools tools.servers tools.salvage tools.select tools.export",
    "tools.salvage, tools tools.servers tools.select tools.export",
    "tools.select, tools tools.diagnosis tools.salvage tools.export",
    "tools.export, tools tools.diagnosis tools.salvage",
    "cli.terminal, cli cli.aof..",
    "cli.aof.files, cli.aof.select"
  })
  void aPackageDoesNotImportWhatLiesAboveOrBesideIt(String lower, String forbidden) {
    noClasses()
        .that()
        .resideInAnyPackage(packages(lower))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(packages(forbidden))
        .check(CLASSES);
  }

  @ParameterizedTest
  @CsvSource({"check", "repair", "dump", "filter", "stats"})
  void onlyTheGroupImportsACommand(String command) {
    noClasses()
        .that()
        .resideOutsideOfPackages(packages("cli.aof cli.aof." + command))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(packages("cli.aof." + command))
        .check(CLASSES);
  }

  @Test
  void theCommandLineImportsOnlyExportedPackages() {
    String[] exported =
        Stream.of(RespValue.class, RespInput.class, AofCheck.class)
            .flatMap(member -> PublicApi.packages(member).stream())
            .toArray(String[]::new);
    noClasses()
        .that()
        .resideInAPackage("io.respcodec.cli..")
        .should()
        .dependOnClassesThat(
            resideInAPackage("io.respcodec..")
                .and(resideOutsideOfPackage("io.respcodec.cli.."))
                .and(resideOutsideOfPackages(exported)))
        .check(CLASSES);
  }

  @Test
  void importsHaveNoCycle() {
    slices()
        .matching("io.respcodec.(**)")
        .should()
        .beFreeOfCycles()
        .ignoreDependency(
            resideInAnyPackage(packages("nio.rdb nio.damage nio.internal")),
            resideInAPackage("io.respcodec.nio.aof"))
        .check(CLASSES);
  }

  @Test
  void theGrammarsTakeNothingFromTheReaderButItsEnumsAndItsException() {
    noClasses()
        .that()
        .resideInAnyPackage(packages("nio.rdb nio.damage"))
        .should()
        .dependOnClassesThat(
            resideInAPackage("io.respcodec.nio.aof")
                .and(not(assignableTo(Enum.class)))
                .and(not(assignableTo(AofException.class))))
        .check(CLASSES);
  }

  @Test
  void noPackageLiesInTwoModules() throws IOException {
    List<Path> packages = new ArrayList<>();
    for (Path module :
        Stream.of(Project.path(""), Project.path("dev")).flatMap(LayoutTest::children).toList()) {
      Path source = module.resolve("src/main/java");
      if (Files.isDirectory(source)) {
        try (Stream<Path> files = Files.walk(source)) {
          files
              .filter(file -> file.getFileName().toString().matches("\\w+\\.java"))
              .map(file -> source.relativize(file.getParent()))
              .distinct()
              .forEach(packages::add);
        }
      }
    }
    assertThat(packages).contains(Path.of("io/respcodec/fuzz")).doesNotHaveDuplicates();
  }

  private static Stream<Path> children(Path folder) {
    return Stream.of(folder.toFile().listFiles()).map(File::toPath);
  }

  private static String[] packages(String names) {
    return Stream.of(names.split(" ", -1))
        .map(name -> "io.respcodec." + name)
        .toArray(String[]::new);
  }
}
