package io.respcodec.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.respcodec.testing.Project;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FindingsTest {
  @ParameterizedTest
  @ValueSource(
      classes = {
        Replies.class,
        Requests.class,
        Sync.class,
        Manifest.class,
        Snapshot.class,
        Salvage.class
      })
  void aTargetAcceptsItsSeedsAndEveryKeptFinding(Class<?> target) throws Exception {
    List<byte[]> inputs = new ArrayList<>(Seeds.of(target.getSimpleName()));
    Path findings = Project.path("dev/fuzz/src/test/resources/findings/" + target.getSimpleName());
    if (Files.isDirectory(findings)) {
      try (Stream<Path> files = Files.list(findings)) {
        for (Path file : files.toList()) {
          inputs.add(Files.readAllBytes(file));
        }
      }
    }
    Method method = target.getMethod("fuzzerTestOneInput", byte[].class);
    assertThat(inputs)
        .isNotEmpty()
        .allSatisfy(
            input ->
                assertThatCode(() -> method.invoke(null, (Object) input))
                    .doesNotThrowAnyException());
  }
}
