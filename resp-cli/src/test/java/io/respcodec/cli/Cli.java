package io.respcodec.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.cli.terminal.Terminal;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;

/** Runs the command in this JVM. */
public final class Cli {
  /** How a command ended. */
  @SuppressWarnings("ArrayRecordComponent") // Results are never compared.
  public record Run(int exitCode, byte[] bytes, String err) {
    /** Returns standard output as UTF-8. */
    public String out() {
      return new String(bytes, UTF_8);
    }
  }

  private Cli() {}

  public static Run run(String... arguments) {
    return run(new byte[0], arguments);
  }

  public static Run run(byte[] input, String... arguments) {
    return run(new ByteArrayInputStream(input), arguments);
  }

  public static Run run(InputStream input, String... arguments) {
    var out = new ByteArrayOutputStream();
    var err = new ByteArrayOutputStream();
    int exitCode = Main.run(new Terminal(input, out, err), arguments);
    return new Run(exitCode, out.toByteArray(), err.toString(UTF_8));
  }
}
