package io.respcodec.testing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Assumptions;

/** The files that tests read: the checkout, and the corpus of real traffic where there is one. */
public final class Project {
  private Project() {}

  /** Returns a path in the checkout. */
  public static Path path(String relative) {
    return Path.of(System.getProperty("project.root", ".."))
        .resolve(relative)
        .toAbsolutePath()
        .normalize();
  }

  /** Returns a path in the folder that {@code RESP_CORPUS} names, or skips the test. */
  public static Path corpus(String relative) {
    String folder = System.getenv().getOrDefault("RESP_CORPUS", "");
    Assumptions.assumeFalse(
        folder.isEmpty(), "set RESP_CORPUS to run the tests over the whole corpus");
    return Path.of(folder).resolve(relative);
  }

  public static JsonNode json(Path file) throws IOException {
    return new ObjectMapper().readTree(file.toFile());
  }
}
