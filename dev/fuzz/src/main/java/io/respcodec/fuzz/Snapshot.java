package io.respcodec.fuzz;

import io.respcodec.nio.aof.AofCommand;
import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.SnapshotKey;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.ArrayList;
import java.util.List;

/** A snapshot and the commands after it: skipping values, decoding them, and as plain commands. */
public final class Snapshot {
  private Snapshot() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    List<Object> kept = read(input, true);
    List<Object> skipped = read(input, false);
    // Only a reader that holds values can find one too large to hold.
    if (!kept.contains(AofException.Kind.LIMIT)) {
      Fuzzing.requireEqual(kept, skipped);
    }
  }

  private static List<Object> read(byte[] input, boolean keep) throws IOException {
    List<Object> events = new ArrayList<>();
    long end = 0;
    boolean decoded = true;
    try (AofReader reader = AofReader.open(new ByteArrayInputStream(input), "fuzzed")) {
      if (!keep) {
        reader.truncateArguments(32);
      }
      for (AofEntry entry; (entry = reader.next()) != null; ) {
        Fuzzing.requireEqual(end, entry.offset());
        end += entry.size();
        events.add(List.of(end, entry.database(), entry.timestamp(), entry.transaction()));
        if (entry instanceof SnapshotKey key) {
          events.add(List.of(key.keyLength(), key.type(), key.expiry()));
          if (keep) {
            Fuzzing.requireEqual(key.key(), key.toRestore().value(1));
            decoded &= decodes(key);
          }
        } else if (keep && entry instanceof AofCommand command) {
          Fuzzing.requireEqual(command.keys(), command.copy().keys());
        }
      }
    } catch (AofException e) {
      events.addAll(List.of(e.kind(), e.offset(), e.validUpTo()));
    } catch (FileSystemException e) {
      events.add("a manifest, which a stream cannot be");
    }
    if (keep && replaysPlainly(input)) {
      Fuzzing.requireEqual(true, decoded);
    }
    return events;
  }

  private static boolean decodes(SnapshotKey key) {
    try {
      var unused = key.value();
      return true;
    } catch (AofException e) {
      Fuzzing.requireEqual(
          true, e.offset() >= key.offset() && e.offset() <= key.offset() + key.size());
      return false;
    }
  }

  private static boolean replaysPlainly(byte[] input) throws IOException {
    try (AofReader reader = AofReader.open(new ByteArrayInputStream(input), "fuzzed")) {
      reader.plainCommands().replay(command -> {});
      return true;
    } catch (AofException | FileSystemException e) {
      return false;
    }
  }
}
