package io.respcodec.cli.aof.dump;

import io.respcodec.cli.aof.select.Selector;
import io.respcodec.cli.terminal.Phrases;
import io.respcodec.cli.terminal.Terminal;
import io.respcodec.cli.terminal.Text;
import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofAnnotation;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.SnapshotKey;
import io.respcodec.nio.aof.SnapshotRecord;
import java.io.IOException;

/** Prints each entry as a line: its place, its time if known, its database and its content. */
final class DumpText implements Selector.Output {
  private final Terminal terminal;
  private final StringBuilder line = new StringBuilder();

  DumpText(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public void accept(AofEntry entry) throws IOException {
    line.setLength(0);
    line.append(Text.plain(entry.toString()));
    entry.timestamp().ifPresent(time -> line.append(' ').append(time));
    if (entry instanceof AofCommand command) {
      command(command.database(), command.command());
    } else if (entry instanceof SnapshotKey key) {
      line.append(" db").append(key.database()).append(" (").append(key.type()).append(") ");
      line.append(Text.quoted(key.key().bytes())).append(' ');
      line.append(Phrases.count(key.size(), "byte"));
      key.expiry().ifPresent(time -> line.append(", expires ").append(time));
    } else if (entry instanceof SnapshotRecord record) {
      line.append(" (").append(DumpJson.type(record)).append(')');
      line.append(record.name().isEmpty() ? "" : " " + Text.plain(record.name()));
      line.append(record.value().length == 0 ? "" : " " + Text.quoted(record.value()));
    } else if (entry instanceof AofAnnotation annotation) {
      line.append(" #").append(Text.plain(annotation.bytes()));
    }
    terminal.print(line.append('\n'));
  }

  private void command(int database, Command command) {
    String name = command.string(0);
    line.append(" db").append(database).append(' ');
    boolean bare = !name.isEmpty() && name.chars().allMatch(c -> c > '"' && c < 0x7F);
    line.append(bare ? name : Text.quoted(command.bytes(0)));
    for (int i = 1; i < command.size(); i++) {
      line.append(' ').append(Text.quoted(command.bytes(i)));
    }
  }
}
