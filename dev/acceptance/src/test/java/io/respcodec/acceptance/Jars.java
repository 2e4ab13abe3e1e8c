package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The packaged jars of the command and of the libraries that it depends on. */
final class Jars {
  private static boolean built;

  private Jars() {}

  /** Returns a module's jar. Under {@code mvn test}, the launcher has to build the jars first. */
  static synchronized Path of(String module) throws IOException, InterruptedException {
    if (!built) {
      Child.Result launch = Child.run(List.of(Project.path("resp").toString(), "--version"));
      assertThat(launch.exitCode()).as(launch.err()).isZero();
      built = true;
    }
    return Project.path(module + "/target/" + module + "-0.1.0.jar");
  }
}
