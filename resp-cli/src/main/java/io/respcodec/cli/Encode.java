package io.respcodec.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespProtocolException;
import io.respcodec.RespVersion;
import io.respcodec.cli.terminal.Failure;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.Text;
import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@CommandLine.Command(
    name = "encode",
    description = {
      "Converts a text file with one command per line into RESP for redis-cli --pipe.",
      "Quote arguments as in redis-cli. Blank lines and lines that start with # are skipped."
    },
    footer = {
      "  resp encode commands.txt > c.resp && redis-cli --pipe < c.resp",
      "  echo 'SET greeting \"hello world\"' | resp encode"
    })
final class Encode implements Callable<Integer> {
  private static final Pattern RESP_HEADER = Pattern.compile("\\*\\d+");

  private final Terminal terminal;

  @Parameters(
      paramLabel = "FILE",
      arity = "0..1",
      description = "The file to read. The default, or -, is standard input.")
  private Path file = Path.of("-");

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description =
          "Convert from this encoding, such as windows-1252, to UTF-8. UTF-16 and UTF-32 are recognised without it.")
  private @Nullable String encoding;

  private boolean warned;

  Encode(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() throws IOException {
    Charset charset = charset();
    var writer = new RespWriter(RespVersion.RESP2);
    byte[] bytes = new byte[8 << 10];
    var buffer = ByteBuffer.wrap(bytes);
    try (InputFile source = InputFile.open(file, terminal)) {
      var lines = new TextLines(source, charset);
      for (byte[] line = lines.next(); line != null; line = lines.next()) {
        parse(line, lines).ifPresent(command -> command.writeTo(writer));
        while (writer.pendingBytes() > 0) {
          writer.drainTo(buffer.clear());
          terminal.out().write(bytes, 0, buffer.position());
        }
      }
    }
    return 0;
  }

  private @Nullable Charset charset() {
    try {
      return encoding == null ? null : Charset.forName(encoding);
    } catch (IllegalArgumentException e) {
      throw Failure.unusable(
          "unknown encoding '" + encoding + "'; try a name such as windows-1252");
    }
  }

  private Optional<Command> parse(byte[] line, TextLines lines) {
    int first = 0;
    while (first < line.length && (line[first] == ' ' || line[first] == '\t')) {
      first++;
    }
    if (first < line.length && line[first] == '#') {
      return Optional.empty();
    }
    for (int i = 0; i < line.length; i++) {
      if (line[i] == 0) {
        throw Failure.damaged(
            place(lines, line, i)
                + ": found a NUL byte, so this may not be a text file; to send one, write \\x00 in double quotes");
      }
    }
    Optional<Command> command;
    try {
      command = Command.parseLine(line);
    } catch (RespProtocolException e) {
      int at = (int) e.offset();
      boolean noBreak = new String(line, at, line.length - at, UTF_8).startsWith("\u00a0");
      throw Failure.damaged(
          place(lines, line, at)
              + ": "
              + e.detail()
              + (noBreak
                  ? "; that is a no-break space, which is common in text copied from a web page"
                  : ""));
    }
    command.ifPresent(found -> checkName(found, lines));
    if (!warned && !Text.isUtf8(line)) {
      warned = true;
      terminal.error(
          "warning: "
              + lines.place()
              + " is not UTF-8, and its bytes are written unchanged; to convert text, name its encoding, as in --encoding windows-1252");
    }
    return command;
  }

  private static void checkName(Command command, TextLines lines) {
    String name = command.string(0);
    if (name.startsWith("*") && RESP_HEADER.matcher(name).matches()) {
      throw Failure.damaged(
          lines.place() + ": the input is RESP already; give it to redis-cli --pipe as it is");
    }
    for (int i = 0; i < name.length(); i++) {
      if (name.charAt(i) <= ' ' || name.charAt(i) > '~') {
        throw Failure.damaged(
            "%s: the command name %s contains U+%04X, which is not valid in a command name"
                .formatted(
                    lines.place(),
                    Text.quoted(Arrays.copyOf(command.bytes(0), Math.min(command.length(0), 40))),
                    name.codePointAt(i)));
      }
    }
  }

  private static String place(TextLines lines, byte[] line, int index) {
    String before = new String(line, 0, index, UTF_8);
    return lines.place() + ", column " + (before.codePointCount(0, before.length()) + 1);
  }
}
