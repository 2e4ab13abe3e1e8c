package io.respcodec.nio.keys;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.respcodec.command.Command;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

/** The known commands and their keys. Each has a row number, which is found without allocating. */
public final class KeyTable {
  public static final int UNKNOWN = 0;
  public static final int SELECT = 1;
  public static final int MULTI = 2;
  public static final int EXEC = 3;

  private static final int SLOT_BITS = 11;
  private static final int MAX_ROWS = 1 << (SLOT_BITS - 1);
  private static final int[] NO_KEYS = {};
  private static final VarHandle WORD =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  /** Open addressing. A slot holds a row, and its name's length and first eight bytes. */
  private static final short[] SLOT_ROWS = new short[1 << SLOT_BITS];

  private static final int[] SLOT_LENGTHS = new int[1 << SLOT_BITS];
  private static final long[] SLOT_WORDS = new long[1 << SLOT_BITS];

  private static final List<String> NAMES = new ArrayList<>(List.of(""));

  /** The key specifications of each name, as text. They are parsed when keys are first needed. */
  private static final Map<String, String> LINES = new HashMap<>();

  static {
    for (String name : List.of("SELECT", "MULTI", "EXEC")) {
      add(name, "");
    }
    load("commands.txt");
    load("newer-commands.txt");
    load("module-commands.txt");
  }

  private KeyTable() {}

  /** Returns whether {@code row} is SELECT, MULTI or EXEC. */
  public static boolean changesState(int row) {
    return (char) (row - SELECT) <= EXEC - SELECT;
  }

  public static boolean isKnown(Command command) {
    return find(command) != UNKNOWN;
  }

  public static String name(int row) {
    return NAMES.get(row);
  }

  public static int find(Command command) {
    int length = command.wireLength(0);
    long word = upperCase(firstBytes(command));
    for (int slot = slot(word); ; slot = (slot + 1) & (SLOT_ROWS.length - 1)) {
      int row = SLOT_ROWS[slot];
      if (row == UNKNOWN
          || (SLOT_WORDS[slot] == word
              && SLOT_LENGTHS[slot] == length
              && (length <= Long.BYTES || command.is(0, NAMES.get(row))))) {
        return row;
      }
    }
  }

  /** Returns up to eight bytes of the name, the first one highest, padded with zeros. */
  private static long firstBytes(Command command) {
    ByteBuffer buffer = command.buffer();
    int start = command.start(0);
    int length = Math.min(command.length(0), Long.BYTES);
    return length > 0 && buffer.limit() - start >= Long.BYTES
        ? (long) WORD.get(buffer, start) & (-1L << (Long.SIZE - 8 * length))
        : bytewise(buffer, start, length);
  }

  private static long bytewise(ByteBuffer buffer, int start, int length) {
    long word = 0;
    for (int i = 0; i < length; i++) {
      word |= (buffer.get(start + i) & 0xFFL) << (56 - 8 * i);
    }
    return word;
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

  public static int[] keys(int row, Command command) {
    if (row == Specs.MIGRATE) {
      return migrateKeys(command);
    }
    KeySpec[] specs = Specs.BY_ROW[row];
    if (Specs.HAS_SUBCOMMANDS[row] && command.size() > 1) {
      String name = NAMES.get(row) + "|" + command.string(1).toUpperCase(Locale.ROOT);
      specs = Specs.parse(LINES.getOrDefault(name, ""));
    }
    int[] keys = NO_KEYS;
    for (KeySpec spec : specs) {
      keys = join(keys, spec.find(command));
    }
    return row == Specs.SORT ? join(keys, sortDestination(command)) : keys;
  }

  /**
   * Reads {@code MIGRATE host port key|"" db timeout [AUTH password] [AUTH2 user password] [KEYS
   * key...]}. The servers' table would take the placeholder for a key, and what follows a password
   * or a user named KEYS too.
   */
  private static int[] migrateKeys(Command migrate) {
    for (int i = 6; i < migrate.size(); i++) {
      if (migrate.is(i, "KEYS")) {
        return IntStream.range(i + 1, migrate.size()).toArray();
      } else if (migrate.is(i, "AUTH")) {
        i++;
      } else if (migrate.is(i, "AUTH2")) {
        i += 2;
      }
    }
    return migrate.size() > 3 ? new int[] {3} : NO_KEYS;
  }

  /** The servers' table does not locate SORT's destination, as its options come in any order. */
  private static int[] sortDestination(Command sort) {
    int[] destination = NO_KEYS;
    for (int i = 2; i + 1 < sort.size(); i++) {
      if (sort.is(i, "STORE")) {
        destination = new int[] {++i};
      } else if (sort.is(i, "BY") || sort.is(i, "GET")) {
        i++;
      }
    }
    return destination;
  }

  private static int[] join(int[] first, int[] second) {
    if (first.length == 0) {
      return second;
    }
    int[] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }

  private static void load(String resource) {
    try (InputStream in = requireNonNull(KeyTable.class.getResourceAsStream(resource), resource)) {
      for (String line : new String(in.readAllBytes(), US_ASCII).split("\n", -1)) {
        int space = line.indexOf(' ');
        if (!line.isEmpty() && !line.startsWith("#")) {
          add(space < 0 ? line : line.substring(0, space), space < 0 ? "" : line.substring(space));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void add(String name, String specs) {
    if (LINES.putIfAbsent(name, specs) != null || name.contains("|")) {
      return;
    }
    long word = firstBytes(Command.of(name.getBytes(US_ASCII)));
    int slot = slot(word);
    while (SLOT_ROWS[slot] != UNKNOWN) {
      slot = (slot + 1) & (SLOT_ROWS.length - 1);
    }
    SLOT_ROWS[slot] = (short) Objects.checkIndex(NAMES.size(), MAX_ROWS);
    SLOT_LENGTHS[slot] = name.length();
    SLOT_WORDS[slot] = word;
    NAMES.add(name);
  }

  /** The parsed lines. */
  private static final class Specs {
    static final int MIGRATE = NAMES.indexOf("MIGRATE");
    static final int SORT = NAMES.indexOf("SORT");
    static final KeySpec[][] BY_ROW = new KeySpec[NAMES.size()][];
    static final boolean[] HAS_SUBCOMMANDS = new boolean[NAMES.size()];

    static {
      Arrays.setAll(BY_ROW, row -> parse(LINES.getOrDefault(NAMES.get(row), "")));
      for (String name : LINES.keySet()) {
        if (name.contains("|")) {
          HAS_SUBCOMMANDS[NAMES.indexOf(name.substring(0, name.indexOf('|')))] = true;
        }
      }
    }

    private Specs() {}

    static KeySpec[] parse(String specs) {
      return Arrays.stream(specs.split(" ", -1))
          .filter(spec -> !spec.isEmpty())
          .map(KeySpec::new)
          .toArray(KeySpec[]::new);
    }
  }
}
