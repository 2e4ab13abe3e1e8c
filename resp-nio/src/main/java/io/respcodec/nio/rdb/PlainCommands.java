package io.respcodec.nio.rdb;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.respcodec.command.Command;
import io.respcodec.command.CommandException;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/**
 * Turns keys into the ordinary commands that build them, in place of any key of the same name. It
 * sends each command as soon as it is full. Closing it deletes the temporary files of a stream that
 * was not read to its end.
 */
public final class PlainCommands implements KeyListener, ValueListener, Closeable {
  static final int MAX_ITEMS = 64;

  /** A command is also full at this size, so that large items do not add up. */
  private static final int MAX_BYTES = 1 << 20;

  private static final String STAND_IN =
      "a stand-in that is too long for a listpack, so that a score of -0 keeps its sign";

  /** The commands that most keys are made of, with their names ready to copy. */
  private enum Verb {
    SET,
    APPEND,
    RPUSH,
    SADD,
    ZADD,
    HSET,
    XADD,
    ARMSET,
    DEL,
    PEXPIREAT;

    @SuppressWarnings("ImmutableEnumChecker") // Nothing changes it.
    final Slice bytes = Slice.of(name().getBytes(US_ASCII));
  }

  /** Takes the commands. */
  public interface CommandSink {
    /** Takes a command, which lasts until the call returns. */
    void accept(CommandDraft command) throws IOException;

    /** Takes {@code SET key value}, which most keys are, with no copy made. */
    void set(Slice key, Slice value) throws IOException;

    /** Is told of a part of {@code key} that no command can build. It may throw. */
    void cannotBuild(StoredKey key, String what) throws IOException;

    /**
     * Takes the {@linkplain StoredKey#warning() warning} about a logged {@code RESTORE}'s value.
     */
    default void warn(String sentence) {}
  }

  private final CommandSink sink;
  private final StreamCommands streams;
  private final CommandDraft batch = new CommandDraft();
  private final CommandDraft single = new CommandDraft();
  private final Slice view = new Slice();

  /** The expiry of each field in the batch. */
  private final long[] expiries = new long[MAX_ITEMS];

  private final List<Slice> negativeZeros = new ArrayList<>();
  private boolean splitsLongStrings;
  private boolean packed;
  private boolean hasStandIn;
  private boolean fieldsExpire;
  private Slice name = view;
  private Verb verb = Verb.SET;
  private int items;
  private boolean exists;
  private OptionalLong insertIndex = OptionalLong.empty();

  public PlainCommands(CommandSink sink) {
    this.sink = sink;
    streams = new StreamCommands(sink);
  }

  /** Sends a string of over 1 MiB as {@code SET} and {@code APPEND}s, so it is never held whole. */
  public PlainCommands splitLongStrings() {
    splitsLongStrings = true;
    return this;
  }

  /** Sends what a logged {@code RESTORE} does. */
  public void restore(Command restore) throws IOException {
    long time;
    try {
      time = restore.asLong(2);
    } catch (CommandException e) {
      throw RdbException.damage(0, "this RESTORE's expiry is not a number");
    }
    String warning = Payload.read(restore, this).warning;
    if (warning != null) {
      sink.warn(warning);
    }
    boolean absolute = false;
    for (int i = 4; i < restore.size(); i++) {
      absolute |= restore.is(i, "ABSTTL");
    }
    if (exists && time > 0) {
      sink.accept(
          (absolute ? single.startBasic(Verb.PEXPIREAT.bytes) : single.start("PEXPIRE"))
              .add(name)
              .add(time));
    }
  }

  @Override
  public ValueListener begin(StoredKey key) throws IOException {
    name = key.name();
    exists = false;
    items = 0;
    verb = Verb.SET;
    if (key.isModule()) {
      sink.cannotBuild(key, "a value of module type " + key.type());
      return ValueDepth.SKIP;
    }
    if (key.hasMetadata) {
      sink.cannotBuild(key, "a module's metadata on a key");
    }
    if (key.storedType == RdbType.STRING) {
      return this;
    }
    verb =
        switch (key.type()) {
          case "list" -> Verb.RPUSH;
          case "set" -> Verb.SADD;
          case "zset" -> Verb.ZADD;
          case "hash" -> Verb.HSET;
          case "array" -> Verb.ARMSET;
          default -> Verb.XADD;
        };
    if (verb == Verb.ZADD) {
      packed = key.storedType == RdbType.ZSET_ZIPLIST || key.storedType == RdbType.ZSET_LISTPACK;
      hasStandIn = false;
      negativeZeros.clear();
    } else if (verb == Verb.XADD) {
      replace();
      return streams.begin(name);
    }
    return this;
  }

  @Override
  public void end(StoredKey key) throws IOException {
    if (verb == Verb.ZADD) {
      endSortedSet();
    }
    flush();
    if (verb == Verb.XADD) {
      streams.end();
    } else if (verb == Verb.ARMSET && exists && insertIndex.isPresent()) {
      String next = Long.toUnsignedString(insertIndex.getAsLong() + 1);
      sink.accept(single.start("ARSEEK").add(name).add(next));
    }
    if (exists && key.expires) {
      sink.accept(single.startBasic(Verb.PEXPIREAT.bytes).add(name).add(key.expiryMillis));
    }
  }

  @Override
  public void item(Slice item) throws IOException {
    if (verb == Verb.SET) {
      sink.set(name, item);
      exists = true;
    } else {
      next().add(item);
    }
  }

  @Override
  public boolean streamsLongStrings() {
    return splitsLongStrings;
  }

  @Override
  public void longString(LongString content) throws IOException {
    byte[] piece = new byte[MAX_BYTES];
    for (int count; (count = content.readNBytes(piece, 0, piece.length)) > 0; ) {
      view.view(piece, 0, count);
      sink.accept(single.startBasic((exists ? Verb.APPEND : Verb.SET).bytes).add(name).add(view));
      exists = true;
    }
  }

  @Override
  public void field(Slice field, Slice value, long expiryMillis) throws IOException {
    next().add(field).add(value);
    expiries[items - 1] = expiryMillis;
    fieldsExpire |= expiryMillis != NO_EXPIRY;
  }

  @Override
  public void member(Slice member, Slice score) throws IOException {
    if (score.length == 2
        && score.array[score.offset] == '-'
        && score.array[score.offset + 1] == '0') {
      negativeZero(member);
    } else {
      next().add(score).add(member);
    }
  }

  @Override
  public void member(Slice member, double score) throws IOException {
    if (Double.doubleToRawLongBits(score) == Long.MIN_VALUE) {
      negativeZero(member);
    } else {
      next().add(Scores.text(score)).add(member);
    }
  }

  /**
   * ZADD drops the sign of a zero while the set is small enough for a listpack. Loading a set that
   * was not stored as a listpack does the same, so for such a set these members are sent last. A
   * set that was stored as a listpack loads with its signs, so a long temporary member is added,
   * which makes the server convert it to a skiplist.
   */
  private void negativeZero(Slice member) throws IOException {
    if (!packed && negativeZeros.size() < 2 * MAX_ITEMS) {
      negativeZeros.add(Slice.of(member.bytes()));
      return;
    }
    if (packed && !hasStandIn) {
      hasStandIn = true;
      next().add(0).add(STAND_IN);
    }
    next().add("-0").add(member);
  }

  private void endSortedSet() throws IOException {
    for (Slice member : negativeZeros) {
      next().add("-0").add(member);
    }
    flush();
    if (hasStandIn) {
      sink.accept(single.start("ZREM").add(name).add(STAND_IN));
    }
  }

  @Override
  public void array(OptionalLong lastInsertion) {
    insertIndex = lastInsertion;
  }

  @Override
  public void element(long index, Slice value) throws IOException {
    next().add(Long.toUnsignedString(index)).add(value);
  }

  /** Returns the command that the next item goes into. */
  private CommandDraft next() throws IOException {
    if (items == MAX_ITEMS || (items > 0 && batch.byteCount() >= MAX_BYTES)) {
      flush();
    }
    if (items++ == 0) {
      replace();
      (verb == Verb.ARMSET ? batch.start(verb.name()) : batch.startBasic(verb.bytes)).add(name);
      fieldsExpire = false;
    }
    return batch;
  }

  /**
   * Deletes the old key. This waits for the first item, because a server drops an empty collection.
   */
  private void replace() throws IOException {
    if (!exists) {
      sink.accept(single.startBasic(Verb.DEL.bytes).add(name));
    }
    exists = true;
  }

  private void flush() throws IOException {
    if (items > 0) {
      sink.accept(batch);
      for (int from = 0; fieldsExpire && from < items; ) {
        from = expireFields(from);
      }
      items = 0;
    }
  }

  /** Sets the expiry of the fields from {@code from} on that share one, and returns their end. */
  private int expireFields(int from) throws IOException {
    int to = from + 1;
    while (to < items && expiries[to] == expiries[from]) {
      to++;
    }
    if (expiries[from] != NO_EXPIRY) {
      single.start("HPEXPIREAT").add(name).add(expiries[from]).add("FIELDS").add(to - from);
      for (int i = from; i < to; i++) {
        single.add(batch.get(2 + 2 * i, view));
      }
      sink.accept(single);
    }
    return to;
  }

  @Override
  public void close() throws IOException {
    streams.clear();
  }
}
