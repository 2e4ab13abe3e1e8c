package io.respcodec.tools.servers;

import static io.respcodec.tools.servers.Rule.FILES_ONLY;
import static io.respcodec.tools.servers.Rule.NEVER;

import io.respcodec.command.Command;
import java.util.List;
import java.util.function.Predicate;

/**
 * The table of differences between servers. To support another command or option, add a row. A row
 * gives the command, the condition under which it applies, the first versions of Redis and Valkey
 * that accept it, and the replacement for other servers. The first row that applies is used. The
 * commands that rebuild a snapshot's keys pass through this table too.
 */
@SuppressWarnings("UnnecessaryLambda") // Named lambdas keep the rows short.
final class Rules {
  private static final String GEO_SEARCHES = "GEORADIUS GEORADIUSBYMEMBER GEOSEARCHSTORE";
  private static final String FIELD_EXPIRIES = "HEXPIRE HPEXPIRE HEXPIREAT HPEXPIREAT";
  private static final Predicate<Command> ALWAYS = command -> true;
  private static final Rule.Replacement NOTHING = (command, out) -> {};
  private static final Rule.Replacement LOST =
      (command, out) -> out.lose("the command " + Edits.name(command));

  static final List<Rule> ALL =
      List.of(
          // Keys and strings. A conditional write is logged only if it took effect.
          new Rule(
              "EXPIRE PEXPIRE EXPIREAT PEXPIREAT", c -> c.size() > 3, "7.0", "7.2", keepFirst(3)),
          needlessOption("SET", 3, 2, "8.4", "8.1", "IFEQ"),
          needlessOption("SET", 3, 2, "8.4", NEVER, "IFNE", "IFDEQ", "IFDNE"),
          // Redis 6.2 refuses GET beside NX. It changes only the reply.
          needlessOption("SET", 3, 1, "7.0", "7.2", "GET"),
          new Rule("MSETEX", ALWAYS, "8.4", "9.1", Equivalents::msetex),
          new Rule(
              "DELEX",
              c -> c.size() == 2,
              "8.4",
              "9.2",
              (c, out) -> out.send(Command.of("DEL", c.bytes(1)))),
          new Rule("DELEX", ALWAYS, "8.4", "9.2", LOST),
          new Rule("DELIFEQ", ALWAYS, NEVER, "9.0", LOST),
          new Rule("INCREX", ALWAYS, "8.8", "9.2", LOST),
          new Rule(
              "BITOP",
              word(1, "DIFF", "DIFF1", "ANDOR", "ONE"),
              "8.2",
              NEVER,
              lost("BITOP DIFF, DIFF1, ANDOR or ONE")),

          // Hashes. Where no field can have an expiry, HPERSIST does nothing.
          new Rule("HPERSIST", ALWAYS, "7.4", "9.0", NOTHING),
          new Rule("HPERSIST", ALWAYS, NEVER, "9.0", FieldList::persist),
          new Rule(
              FIELD_EXPIRIES + " HSETEX",
              FieldList::hasOptionsAfter,
              NEVER,
              NEVER,
              FieldList::optionsFirst),
          new Rule(FIELD_EXPIRIES, ALWAYS, "7.4", "9.0", FieldList::loseExpiries),
          new Rule(
              FIELD_EXPIRIES,
              FieldList::hasSeveralConditions,
              NEVER,
              "9.0",
              FieldList::withOneCondition),
          new Rule(
              "HPEXPIREAT",
              c -> FieldList.isTooLate(c, 2),
              NEVER,
              "9.0",
              FieldList::loseLateExpiries),
          new Rule("HSETEX", FieldList::isValkeysOwn, NEVER, "9.0", FieldList::hsetex),
          new Rule("HSETEX", ALWAYS, "8.0", "9.0", FieldList::hsetex),
          // While it loads a file, Redis treats a field whose time has passed as missing in these.
          new Rule(
              "HSETEX",
              c -> FieldList.option(c, "FXX", "FNX") >= 0,
              NEVER,
              "9.0",
              (c, out) -> out.send(Edits.without(c, FieldList.option(c, "FXX", "FNX"), 1))),
          new Rule("HGETDEL", ALWAYS, NEVER, "9.1", FieldList::hgetdel),
          new Rule(
              "HGETEX",
              c -> FieldList.option(c, "PERSIST") >= 0,
              NEVER,
              "9.0",
              FieldList::getexAsPersist),
          new Rule("HGETEX", ALWAYS, "8.0", "9.0", LOST),

          // Streams. Redis 6.2 keeps no counters, and has no use for them.
          new Rule("XSETID", c -> c.size() > 3, "7.0", "7.2", keepFirst(3)),
          needlessOption("XGROUP", 5, 2, "7.0", "7.2", "ENTRIESREAD"),
          new Rule(
              "XADD XTRIM",
              StreamOptions::hasExactLimit,
              NEVER,
              NEVER,
              StreamOptions::withoutLimit),
          new Rule(
              "XADD XTRIM",
              StreamOptions::hasExactLimit,
              FILES_ONLY,
              FILES_ONLY,
              StreamOptions::withoutLimit),
          new Rule(
              "XADD",
              StreamOptions::hasProducer,
              FILES_ONLY,
              FILES_ONLY,
              StreamOptions::withoutProducer),
          new Rule(
              "XADD", StreamOptions::hasProducer, "8.6", NEVER, StreamOptions::withoutProducer),
          new Rule(
              "XADD XTRIM", StreamOptions::hasPolicy, "8.2", NEVER, StreamOptions::withoutPolicy),
          new Rule("XDELEX XACKDEL", ALWAYS, "8.2", "9.2", StreamOptions::deletion),
          new Rule("XCFGSET", ALWAYS, "8.6", NEVER, lost("a stream's IDMP settings (XCFGSET)")),
          new Rule(
              "XIDMPRECORD",
              ALWAYS,
              "8.6.2",
              NEVER,
              (c, out) -> out.forget(StreamOptions.PRODUCER)),
          new Rule("XNACK", ALWAYS, "8.8", NEVER, lost("a pending entry with no owner (XNACK)")),

          // Functions.
          new Rule(
              "FUNCTION FCALL",
              ALWAYS,
              "7.0",
              "7.2",
              lost("a function library, or a command on one")),
          new Rule("FUNCTION", word(1, "RESTORE"), NEVER, NEVER, Equivalents::functionRestore),
          new Rule(
              "FUNCTION",
              Equivalents::usesServerGlobal,
              NEVER,
              "7.2",
              lost("a function library that uses Valkey's server.* calls")),
          // A running server may already have the library.
          new Rule(
              "FUNCTION",
              Equivalents::refusesToReplace,
              FILES_ONLY,
              FILES_ONLY,
              Equivalents::replaceLibrary),

          // Scores and distances.
          new Rule(
              "ZADD ZINCRBY ZREMRANGEBYSCORE ZRANGESTORE ZUNIONSTORE ZINTERSTORE " + GEO_SEARCHES,
              NumberSyntax::hasUnportableNumber,
              NEVER,
              NEVER,
              NumberSyntax::inDecimal),
          new Rule(
              GEO_SEARCHES,
              NumberSyntax::hasUpperCaseUnit,
              "7.0",
              "7.2",
              NumberSyntax::withLowerCaseUnit),

          // Other types.
          new Rule("LMPOP BLMPOP ZMPOP BZMPOP SPUBLISH", ALWAYS, "7.0", "7.2", LOST),
          new Rule(
              "ZUNIONSTORE ZINTERSTORE",
              Equivalents::aggregatesCount,
              "8.8",
              NEVER,
              lost("AGGREGATE COUNT")),
          new Rule(
              "GEOSEARCHSTORE",
              option(3, "BYPOLYGON"),
              NEVER,
              "9.0",
              lost("GEOSEARCHSTORE BYPOLYGON")),
          new Rule("VADD VREM VSETATTR", ALWAYS, "8.0", NEVER, lost("a write to a vector set")),
          new Rule(
              "ARSET ARMSET ARINSERT ARRING ARSEEK ARDEL ARDELRANGE",
              ALWAYS,
              "8.8",
              NEVER,
              lost("a write to an array")),
          new Rule("LMOVEM BLMOVEM HIMPORT", ALWAYS, "8.10", NEVER, LOST),
          new Rule(
              "SADDEX SEXPIRE SPEXPIRE SEXPIREAT SPEXPIREAT SPERSIST", ALWAYS, "8.12", NEVER, LOST),
          new Rule(
              "ZMOVE BZMOVE ZMOVEMEMBER BLESS BITCONVERT BITROAROP", ALWAYS, "8.12", NEVER, LOST),
          new Rule("PHSET PHMSET PHDEL PHPATHDEL", ALWAYS, NEVER, "9.2", LOST),

          // Clusters.
          slotDeletion("TRIMSLOTS", ALWAYS, "8.4", NEVER),
          slotDeletion("SFLUSH", ALWAYS, "8.4", NEVER),
          slotDeletion("CLUSTER FLUSHSLOT", word(1, "FLUSHSLOT"), NEVER, "9.0"),
          new Rule("CLUSTER", word(1, "SYNCSLOTS"), NEVER, "9.0", lost("CLUSTER SYNCSLOTS")));

  private Rules() {}

  private static Predicate<Command> word(int index, String... words) {
    return command -> Edits.isAny(command, index, words);
  }

  /** Matches any of the words as an argument from {@code first} on. */
  private static Predicate<Command> option(int first, String... words) {
    return command -> Edits.indexOf(command, first, words) >= 0;
  }

  /** Returns a row that drops an option of {@code width} arguments, from {@code first} on. */
  private static Rule needlessOption(
      String name, int first, int width, String redis, String valkey, String... words) {
    Rule.Replacement without =
        (c, out) -> out.send(Edits.without(c, Edits.indexOf(c, first, words), width));
    return new Rule(name, option(first, words), redis, valkey, without);
  }

  /**
   * Only a cluster node deletes keys by hash slot, and a target's name does not say that it is one.
   * The command therefore counts as lost. It stays in a file, where it does a standalone server no
   * harm, if the target knows it.
   */
  private static Rule slotDeletion(
      String name, Predicate<Command> uses, String redis, String valkey) {
    Rule.Replacement deletion =
        (command, out) -> {
          out.lose(
              "the deletion of a hash slot's keys ("
                  + name
                  + "), which only a cluster node applies");
          if (out.writesFile() && out.targetHas(redis, valkey)) {
            out.sendUnchanged(command);
          }
        };
    return new Rule(name.split(" ", -1)[0], uses, NEVER, NEVER, deletion);
  }

  private static Rule.Replacement keepFirst(int count) {
    return (command, out) -> out.send(Command.of(Edits.range(command, 0, count)));
  }

  private static Rule.Replacement lost(String kind) {
    return (command, out) -> out.lose(kind);
  }
}
