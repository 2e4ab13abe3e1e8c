package io.respcodec.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.respcodec.internal.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/**
 * Loads the table of commands from this package's resources, and finds an entry by its name.
 *
 * <p>A line is {@code NAME ARITY FLAGS KEYS...}. The flags are {@code w} for writes, {@code b} for
 * can block and {@code c} for changes the connection, or {@code -} for none. {@link KeyFinder}
 * reads the rest. A subcommand is named like {@code CLIENT|SETNAME}, and comes after its command.
 *
 * <p>Short-lived programs load the table at every start, so loading uses no streams, lambdas or
 * regular expressions, and leaves the key positions as text.
 */
final class KnownCommands {
  private static final int SLOT_BITS = 11;
  private static final int SLOTS = 1 << SLOT_BITS;

  /** Open addressing. A slot holds an entry, and its name's length and first eight bytes. */
  private static final @Nullable CommandInfo[] ENTRIES = new CommandInfo[SLOTS];

  private static final int[] LENGTHS = new int[SLOTS];
  private static final long[] WORDS = new long[SLOTS];

  static {
    load("commands.txt");
    load("newer-commands.txt");
    load("module-commands.txt");
  }

  private KnownCommands() {}

  /** Returns the entry of the command's name, whatever its subcommand. */
  static @Nullable CommandInfo find(Command command) {
    int length = command.wireLength(0);
    long word = upperCase(Words.prefix(command.holder(0), command.offset(0), command.length(0)));
    for (int slot = slot(word); ; slot = (slot + 1) % SLOTS) {
      CommandInfo entry = ENTRIES[slot];
      if (entry == null
          || (WORDS[slot] == word
              && LENGTHS[slot] == length
              && (length <= Long.BYTES || command.is(0, entry.name())))) {
        return entry;
      }
    }
  }

  /**
   * Clears bit 5 of the bytes from 'a' to 'z'. The first sum sets bit 7 of each byte that is at
   * least 'a', and the second of each byte that is above 'z'.
   */
  private static long upperCase(long word) {
    long low = word & 0x7F7F7F7F7F7F7F7FL;
    long letters = (low + 0x1F1F1F1F1F1F1F1FL) & ~(low + 0x0505050505050505L);
    return word & ~((letters & 0x8080808080808080L) >>> 2);
  }

  private static int slot(long word) {
    return (int) (((word ^ (word >>> 32)) * 0x9E3779B97F4A7C15L) >>> (Long.SIZE - SLOT_BITS));
  }

  private static void load(String resource) {
    CommandInfo command = null;
    for (String line : read(resource).split("\n", -1)) {
      if (line.isEmpty() || line.charAt(0) == '#') {
        continue;
      }
      // Trimming drops the CR that a checkout on Windows may have added.
      String[] fields = line.trim().split(" ", 4);
      int arity = Integer.parseInt(fields[1]);
      String keys = fields.length > 3 ? fields[3] : "";
      int bar = fields[0].indexOf('|');
      if (bar < 0) {
        command = new CommandInfo(fields[0], null, arity, fields[2], keys);
        add(command);
      } else {
        String name = requireNonNull(command, line).name();
        command.addSubcommand(
            new CommandInfo(name, fields[0].substring(bar + 1), arity, fields[2], keys));
      }
    }
  }

  /**
   * Asks this class's own module first. Asking the class would search all of the JDK's modules
   * before the class path, which takes longer than loading the table. Some class loaders answer
   * only the second way.
   */
  private static String read(String resource) {
    Class<?> owner = KnownCommands.class;
    String path = owner.getPackageName().replace('.', '/').concat("/").concat(resource);
    try (InputStream own = owner.getModule().getResourceAsStream(path);
        InputStream in = own != null ? own : owner.getResourceAsStream(resource)) {
      return new String(requireNonNull(in, resource).readAllBytes(), ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** If two files have a name, a search meets the entry of the earlier file first. */
  private static void add(CommandInfo entry) {
    String name = entry.name();
    long word = 0;
    for (int i = Math.min(name.length(), Long.BYTES) - 1; i >= 0; i--) {
      word = (word << 8) | name.charAt(i);
    }
    int slot = slot(word);
    while (ENTRIES[slot] != null) {
      slot = (slot + 1) % SLOTS;
    }
    ENTRIES[slot] = entry;
    LENGTHS[slot] = name.length();
    WORDS[slot] = word;
  }
}
