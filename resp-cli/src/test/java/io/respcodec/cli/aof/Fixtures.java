package io.respcodec.cli.aof;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.respcodec.cli.Cli;
import io.respcodec.testing.AofFiles;
import java.io.IOException;
import java.util.stream.Stream;

/** Runs the {@code aof} commands, on the files and servers of {@link AofFiles}. */
public final class Fixtures extends AofFiles {
  private Fixtures() {}

  public static Cli.Run aof(Object... arguments) {
    return Cli.run(
        Stream.concat(Stream.of("aof"), Stream.of(arguments))
            .map(Object::toString)
            .toArray(String[]::new));
  }

  public static JsonNode json(String text) throws IOException {
    return new ObjectMapper().readTree(text);
  }

  /** Returns a run that must have gone well. */
  public static Cli.Run succeeding(Object... arguments) {
    Cli.Run run = aof(arguments);
    assertThat(run.exitCode()).as(run.err()).isZero();
    return run;
  }
}
