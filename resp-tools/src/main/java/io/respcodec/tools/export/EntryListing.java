package io.respcodec.tools.export;

import static io.respcodec.tools.select.Selector.Purpose.LISTING;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.ValueVisitor;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.StoredKey;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.files.AdjacentFiles;
import io.respcodec.tools.files.AofInput;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.report.ExportReport;
import io.respcodec.tools.select.SelectionOutput;
import io.respcodec.tools.select.Selector;
import java.io.IOException;
import java.util.List;

/** Passes the selected entries to the caller, as they are in the files. */
public record EntryListing(ReaderAccess.EntrySink entries, KeyListener keys)
    implements SelectionOutput {
  public static ExportReport run(
      ExportSettings settings, ReaderAccess.EntrySink entries, ValueVisitor values)
      throws IOException {
    AofInput input = settings.input;
    // A first pass refuses a place or a time that the input does not have, before any output.
    if (settings.selection.namesPlaces() && input.isRereadable()) {
      Selector.rehearse(settings.selection, LISTING, input, (s, c, d) -> {});
    }
    Notices notices = input.newNotices();
    try (AofReader reader = input.open()) {
      AdjacentFiles.unlisted(reader).forEach(notices::add);
      var listing = new EntryListing(entries, ReaderAccess.get().visiting(reader, values, entries));
      var selector = new Selector(settings.selection, LISTING, input, reader, notices, listing);
      selector.run();
      return new ExportReport(selector.keys, selector.commands, List.of(), notices.toList());
    }
  }

  @Override
  public void entry(AofEntry entry) throws IOException {
    entries.accept(entry);
  }

  @Override
  public void command(AofCommand source, Command command, int database) throws IOException {
    entries.accept(source);
  }

  @Override
  public void unfinished(AofEntry entry) throws IOException {
    entries.accept(entry);
  }

  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    return keys.begin(key);
  }

  @Override
  public void end(StoredKey key) throws IOException {
    keys.end(key);
  }
}
