package io.respcodec.tools.servers;

import io.respcodec.command.Command;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The commands and the losses that a translator makes of a log. */
final class Translation implements Translator.Output {
  final List<Command> commands = new ArrayList<>();
  final List<String> losses = new ArrayList<>();

  Translation(String target, boolean overConnection, List<Command> log) throws IOException {
    var translator = new Translator(TargetServer.parse(target), overConnection, this);
    for (Command command : log) {
      translator.send(command);
    }
  }

  /** Parses commands that are separated by "; ", and whose arguments contain no spaces. */
  static List<Command> parse(String lines) {
    return Stream.of(lines.split("; ", -1)).map(line -> Command.of(line.split(" ", -1))).toList();
  }

  static String[] words(Command command) {
    return IntStream.range(0, command.size()).mapToObj(command::string).toArray(String[]::new);
  }

  String text() {
    return commands.stream()
        .map(command -> String.join(" ", words(command)))
        .collect(Collectors.joining("; "));
  }

  @Override
  public void write(String name, Command command) {
    commands.add(command);
  }

  @Override
  public void lose(String kind, boolean isData, long count) {
    losses.add(kind);
  }
}
