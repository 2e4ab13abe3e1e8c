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
    skipIf(
        folder.isEmpty(),
        "this test reads "
            + relative
            + " from a corpus of recorded files, which is not in the repository; set RESP_CORPUS to its folder");
    return Path.of(folder).resolve(relative);
  }

  /** Skips the test, and prints the reason because Maven's summary gives only a count. */
  static void skipIf(boolean condition, String need) {
    if (condition) {
      String reason = need + " (see docs/architecture.md, \"Running every test\")";
      System.err.println("Skipped: " + reason);
      Assumptions.abort(reason);
    }
  }

  public static JsonNode json(Path file) throws IOException {
    return new ObjectMapper().readTree(file.toFile());
  }
}
