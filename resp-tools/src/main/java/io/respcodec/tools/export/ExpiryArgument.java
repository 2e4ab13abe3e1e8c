package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.tools.servers.Edits;
import io.respcodec.tools.servers.FieldList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The argument with which a command sets the expiry of keys or of hash fields.
 *
 * @param name the command's name in upper case
 * @param index the position of the number
 * @param millis the expiry in Unix milliseconds
 */
record ExpiryArgument(String name, Command command, int index, long millis) {
  private static final String[] OPTIONS = {"EX", "PX", "EXAT", "PXAT"};

  /** Returns the argument, or null if there is none. A relative time counts from {@code now}. */
  static @Nullable ExpiryArgument of(String name, Command command, long now) {
    return switch (name) {
      case "EXPIRE", "HEXPIRE", "SETEX" -> at(name, command, 2, 1000, now);
      case "PEXPIRE", "HPEXPIRE", "PSETEX" -> at(name, command, 2, 1, now);
      case "EXPIREAT", "HEXPIREAT" -> at(name, command, 2, 1000, 0);
      case "PEXPIREAT", "HPEXPIREAT" -> at(name, command, 2, 1, 0);
      // To RESTORE, 0 means no expiry.
      case "RESTORE", "RESTORE-ASKING" ->
          Edits.number(command, 2) == 0
              ? null
              : at(name, command, 2, 1, isAbsTtl(command) ? 0 : now);
      case "SET" -> after(name, command, Edits.indexOf(command, 3, OPTIONS), now);
      case "GETEX" -> after(name, command, Edits.indexOf(command, 2, OPTIONS), now);
      case "MSETEX" ->
          after(
              name, command, Edits.indexOf(command, 2 + 2 * Edits.count(command, 1), OPTIONS), now);
      case "HSETEX", "HGETEX" -> after(name, command, FieldList.option(command, OPTIONS), now);
      default -> null;
    };
  }

  private static boolean isAbsTtl(Command restore) {
    return Edits.indexOf(restore, 4, "ABSTTL") >= 0;
  }

  private static @Nullable ExpiryArgument after(
      String name, Command command, int option, long now) {
    if (option < 0) {
      return null;
    }
    long unit = Edits.isAny(command, option, "EX", "EXAT") ? 1000 : 1;
    return at(name, command, option + 1, unit, Edits.isAny(command, option, "EX", "PX") ? now : 0);
  }

  private static @Nullable ExpiryArgument at(
      String name, Command command, int index, long unit, long origin) {
    long number = Edits.number(command, index);
    if (number < 0) {
      return null;
    }
    long millis =
        number > (Long.MAX_VALUE - origin) / unit ? Long.MAX_VALUE : origin + number * unit;
    return new ExpiryArgument(name, command, index, millis);
  }

  boolean isOfFields() {
    return name.startsWith("H");
  }

  /** Returns whether the command does nothing but set the expiry. */
  private boolean isExpireCommand() {
    return name.contains("EXPIRE");
  }

  /** Returns the words that make the command depend on the current expiry, or an empty string. */
  String conditions() {
    if (!isExpireCommand() || command.size() == 3) {
      return "";
    }
    return Stream.of("NX", "XX", "GT", "LT")
        .filter(
            word ->
                (isOfFields() ? FieldList.option(command, word) : Edits.indexOf(command, 3, word))
                    >= 0)
        .collect(Collectors.joining(" "));
  }

  /** Returns whether the conditions hold for the expiry {@code old}, which is 0 for none. */
  boolean appliesTo(long old) {
    String conditions = conditions();
    return old == 0
        ? !conditions.contains("XX") && !conditions.contains("GT")
        : !conditions.contains("NX")
            && !(conditions.contains("GT") && millis <= old)
            && !(conditions.contains("LT") && millis >= old);
  }

  /** Returns the fields of an {@code HEXPIRE} or a similar command, and none for a key's expiry. */
  List<byte[]> fields() {
    return isOfFields() ? FieldList.fields(command) : List.of();
  }

  /** Returns a command that does the same but sets no expiry, or null if that leaves nothing. */
  @Nullable Command withoutTime() {
    List<byte[]> key = Edits.range(command, 1, 2);
    return switch (name) {
      case "SETEX", "PSETEX" -> Command.of("SET", key, Edits.rest(command, 3));
      case "RESTORE", "RESTORE-ASKING" -> Command.of(name, key, 0, Edits.rest(command, 3));
      default -> isExpireCommand() ? null : Edits.without(command, index - 1, 2);
    };
  }

  /** Returns a command that does the same, but sets the expiry to Unix millisecond {@code time}. */
  Command withTime(long time) {
    List<byte[]> key = Edits.range(command, 1, 2);
    List<byte[]> rest = Edits.rest(command, index + 1);
    if (isExpireCommand()) {
      return Command.of(isOfFields() ? "HPEXPIREAT" : "PEXPIREAT", key, time, rest);
    }
    return switch (name) {
      case "SETEX", "PSETEX" -> Command.of("SET", key, rest, "PXAT", time);
      case "RESTORE", "RESTORE-ASKING" ->
          Command.of(name, key, time, rest, isAbsTtl(command) ? List.of() : List.of("ABSTTL"));
      default -> Command.of(Edits.range(command, 0, index - 1), "PXAT", time, rest);
    };
  }
}
