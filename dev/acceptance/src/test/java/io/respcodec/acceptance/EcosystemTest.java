package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.respcodec.testing.Project;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.osgi.framework.Bundle;
import org.osgi.framework.Constants;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;
import org.osgi.framework.wiring.BundleWiring;

/** Checks the metadata that OSGi, GraalVM and Javadoc read. */
class EcosystemTest {
  private static ModuleDescriptor descriptor(String module) throws Exception {
    return ModuleFinder.of(Jars.of(module)).findAll().iterator().next().descriptor();
  }

  @Test
  void anOsgiFrameworkRunsTheJarsAndSeesTheExportsOfTheirModules(@TempDir Path storage)
      throws Exception {
    Framework framework =
        ServiceLoader.load(FrameworkFactory.class)
            .findFirst()
            .orElseThrow()
            .newFramework(Map.of(Constants.FRAMEWORK_STORAGE, storage.toString()));
    framework.start();
    try {
      List<Bundle> bundles = new ArrayList<>();
      for (String module : List.of("resp-core", "resp-nio", "resp-tools")) {
        Bundle bundle =
            framework.getBundleContext().installBundle(Jars.of(module).toUri().toString());
        bundle.start();
        bundles.add(bundle);
        assertThat(bundle.adapt(BundleWiring.class).getCapabilities("osgi.wiring.package"))
            .map(
                export ->
                    export.getAttributes().get("osgi.wiring.package")
                        + " "
                        + export.getDirectives().containsKey("x-friends"))
            .containsExactlyInAnyOrderElementsOf(
                descriptor(module).exports().stream()
                    .map(export -> export.source() + " " + export.isQualified())
                    .toList());
      }

      Class<?> command = bundles.get(0).loadClass("io.respcodec.command.Command");
      Object get =
          command.getMethod("of", String[].class).invoke(null, (Object) new String[] {"GET", "k"});
      Class<?> keys = bundles.get(1).loadClass("io.respcodec.nio.aof.CommandKeys");
      assertThat((int[]) keys.getMethod("indexes", command).invoke(null, get)).containsExactly(1);
    } finally {
      framework.stop();
      framework.waitForStop(60_000);
    }
  }

  /** GraalVM for JDK 17 and 21 reads the first file, and later versions prefer the second. */
  @ParameterizedTest
  @ValueSource(strings = {"resp-core", "resp-nio", "resp-netty", "resp-tools", "resp-test-vectors"})
  void aNativeImageIncludesEveryResource(String module) throws Exception {
    Path classes = Project.path(module + "/target/classes");
    Path metadata = classes.resolve("META-INF/native-image/io.respcodec/" + module);
    try (Stream<Path> files = Files.walk(classes.resolve("io"))) {
      for (Path file : files.filter(Files::isRegularFile).map(classes::relativize).toList()) {
        if (!file.toString().endsWith(".class")) {
          JsonNode older = Project.json(metadata.resolve("resource-config.json"));
          JsonNode newer = Project.json(metadata.resolve("reachability-metadata.json"));
          assertThat(older.at("/resources/includes").findValuesAsText("pattern"))
              .as("%s", file)
              .anyMatch(file.toString()::matches);
          assertThat(newer.at("/resources").findValuesAsText("glob"))
              .as("%s", file)
              .anyMatch(
                  glob -> FileSystems.getDefault().getPathMatcher("glob:" + glob).matches(file));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"resp-core", "resp-nio"})
  void javadocCanLinkToEveryExportedPackage(String module) throws Exception {
    ModuleDescriptor descriptor = descriptor(module);
    Stream<String> packages =
        descriptor.exports().stream()
            .filter(export -> !export.isQualified())
            .map(ModuleDescriptor.Exports::source)
            .sorted();

    assertThat(Files.readAllLines(Project.path("dev/api/packages/" + module + "/element-list")))
        .isEqualTo(Stream.concat(Stream.of("module:" + descriptor.name()), packages).toList());
  }
}
