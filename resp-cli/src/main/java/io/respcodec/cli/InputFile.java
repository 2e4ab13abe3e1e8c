package io.respcodec.cli;

import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Terminal;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** The file that a command reads, or standard input. Reading it shows progress. */
final class InputFile extends FilterInputStream {
  private final Terminal terminal;
  private final String name;
  private final long size;
  private long done;

  private InputFile(InputStream in, Terminal terminal, String name, long size) {
    super(in);
    this.terminal = terminal;
    this.name = name;
    this.size = size;
  }

  static InputFile open(Path file, Terminal terminal) throws IOException {
    if (file.toString().equals("-")) {
      return new InputFile(terminal.in(), terminal, "standard input", -1);
    }
    if (Files.isDirectory(file)) {
      throw Failure.unusable(file + " is a directory; give a file");
    }
    return new InputFile(Files.newInputStream(file), terminal, file.toString(), Files.size(file));
  }

  String name() {
    return name;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    terminal.out().flush(); // A live stream may block here, with results still unseen.
    terminal.progress(done, size);
    try {
      int count = in.read(target, offset, length);
      done += Math.max(count, 0);
      return count;
    } catch (IOException e) {
      throw new IOException(name + ": " + e.getMessage(), e);
    }
  }
}
