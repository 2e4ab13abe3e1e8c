package io.respcodec.command;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * Built-in metadata about a Redis command. The metadata gives the command's arity and keys, and
 * says whether the command writes, can block or changes its connection's state. A proxy needs this
 * metadata to route commands, and to protect a connection that its clients share. Instances are
 * immutable and thread-safe.
 *
 * <pre>{@code
 * CommandInfo info = CommandInfo.find(command);
 * if (info == null || info.canBlock(command) || info.changesConnection()) {
 *   throw new CommandException("ERR this proxy does not support the command");
 * }
 * OptionalInt slot = info.slot(command);
 * }</pre>
 *
 * <p>The table is generated from the {@code COMMAND} replies of Redis 7.0, 8.6 and 8.8 and Valkey
 * 9.1, which include vector sets. Where those servers differ, an entry has the most permissive
 * arity and the union of their flags.
 *
 * <p>Other entries were written from documentation, and were not checked against a server. They
 * cover Redis 8's modules for JSON, search, time series and the probabilistic types. They also
 * cover some write commands of later servers, up to Redis 8.12 and Valkey 9.2, but not those
 * servers' new read commands. All these entries have the arity -1, which allows any number of
 * arguments.
 */
public final class CommandInfo {
  private final String name;
  private final @Nullable String subcommand;
  private final int arity;
  private final boolean writes;
  private final boolean blocks;
  private final boolean changesConnection;
  private final String keySpecs;

  /** Filled while the table loads, and unchanged afterwards. */
  private final List<CommandInfo> subcommands = new ArrayList<>(0);

  /** Parsed when first needed. It is immutable, so a race only repeats the work. */
  private @Nullable KeyFinder keyFinder;

  CommandInfo(String name, @Nullable String subcommand, int arity, String flags, String keySpecs) {
    this.name = name;
    this.subcommand = subcommand;
    this.arity = arity;
    writes = flags.indexOf('w') >= 0;
    blocks = flags.indexOf('b') >= 0;
    changesConnection = flags.indexOf('c') >= 0;
    this.keySpecs = keySpecs;
  }

  /**
   * Returns the entry of a command or its subcommand, or null if the name is not known. The lookup
   * ignores case and copies nothing.
   *
   * <p>If the subcommand is missing or unknown, the result is the entry of the command itself. That
   * entry has no keys, and has the flags of all the subcommands.
   */
  public static @Nullable CommandInfo find(Command command) {
    CommandInfo info = KnownCommands.find(command);
    return info == null || info.subcommands.isEmpty() ? info : info.findSubcommand(command);
  }

  private CommandInfo findSubcommand(Command command) {
    for (int i = 0; i < subcommands.size() && command.size() > 1; i++) {
      CommandInfo each = subcommands.get(i);
      if (each.subcommand != null && command.is(1, each.subcommand)) {
        return each;
      }
    }
    return this;
  }

  void addSubcommand(CommandInfo info) {
    subcommands.add(info);
  }

  /** Returns the command's name in upper case, without any subcommand. */
  public String name() {
    return name;
  }

  /**
   * Returns the arity as {@code COMMAND} reports it. The arity counts the name and any subcommand.
   * For example, 2 means exactly two arguments, and -3 means three or more.
   */
  public int arity() {
    return arity;
  }

  /**
   * Checks the number of arguments against the {@linkplain #arity() arity}.
   *
   * @throws CommandException with the server's "wrong number of arguments" reply
   */
  public void checkArity(Command command) {
    if (!allows(arity, command)) {
      throw CommandException.wrongArity(toString().toLowerCase(Locale.ROOT));
    }
  }

  static boolean allows(int arity, Command command) {
    return arity > 0 ? command.size() == arity : command.size() >= -arity;
  }

  /**
   * Returns whether the command may change data. Scripts and functions count as writes, except in
   * their {@code _RO} forms. {@code EXEC} does not count as a write, so check each command of its
   * transaction.
   */
  public boolean writes() {
    return writes;
  }

  /**
   * Returns whether the server may hold back this command's reply until something else happens, as
   * it does for {@code BLPOP} and {@code WAIT}. The connection's later commands then wait too.
   * {@code XREAD} and {@code XREADGROUP} can block only with their {@code BLOCK} option.
   */
  public boolean canBlock(Command command) {
    return blocks && (!KeywordKeys.readsStreams(name) || KeywordKeys.hasBlockOption(command));
  }

  /**
   * Returns whether the command changes the state of its connection, and so would affect everyone
   * who shares that connection. Examples are {@code SELECT}, {@code AUTH}, {@code HELLO}, {@code
   * MULTI}, {@code WATCH}, {@code SUBSCRIBE}, {@code CLIENT TRACKING} and {@code QUIT}.
   */
  public boolean changesConnection() {
    return changesConnection;
  }

  /**
   * Returns the indexes of the arguments that are keys. If the command has too few arguments, the
   * missing keys are left out. The result also leaves out keys that are accessed indirectly,
   * through a script, a {@code SORT} pattern or a search index.
   */
  public int[] keyIndexes(Command command) {
    return keyFinder().keys(command);
  }

  /**
   * Returns the {@link HashSlot} that a cluster routes the command by, or empty if any node can run
   * the command. Usually the slot comes from the command's keys. For {@code SPUBLISH}, {@code
   * SSUBSCRIBE} and {@code SUNSUBSCRIBE}, the slot comes from the channels. For Valkey's {@code
   * CLUSTERSCAN}, the slot comes from the cursor.
   *
   * @throws CommandException with the server's {@code CROSSSLOT} reply if the slots differ
   */
  public OptionalInt slot(Command command) {
    int[] indexes = keyFinder().routingArguments(command);
    if (indexes.length == 0) {
      return OptionalInt.empty();
    }
    int slot = HashSlot.of(command, indexes[0]);
    for (int i = 1; i < indexes.length; i++) {
      if (HashSlot.of(command, indexes[i]) != slot) {
        throw new CommandException("CROSSSLOT Keys in request don't hash to the same slot");
      }
    }
    return OptionalInt.of(slot);
  }

  private KeyFinder keyFinder() {
    KeyFinder finder = keyFinder;
    if (finder == null) {
      finder = new KeyFinder(name, keySpecs);
      keyFinder = finder;
    }
    return finder;
  }

  /** Returns the name with any subcommand, such as {@code CLIENT|SETNAME}. */
  @Override
  public String toString() {
    return subcommand == null ? name : name + "|" + subcommand;
  }
}
