package io.respcodec.tools.servers;

import static io.respcodec.tools.servers.Translation.parse;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.CommandKeys;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests the rows for servers that the tests cannot start, and arguments that only look special. */
class TranslatorTest {
  @ParameterizedTest
  @CsvSource({
    "redis-6.2, SET k GET NX GET PXAT 9, SET k GET NX PXAT 9",
    "redis-6.2, SET k v IFEQ GET GET, SET k v",
    "redis-6.2, GEORADIUS KM 15 37 200 KM STORE KM, GEORADIUS KM 15 37 200 km STORE KM",
    "redis-6.2, GEORADIUSBYMEMBER g M 2 Mi STORE o, GEORADIUSBYMEMBER g M 2 mi STORE o",
    "redis-6.2, GEOSEARCHSTORE o g BYBOX 4 4 FT FROMMEMBER BYRADIUS, GEOSEARCHSTORE o g BYBOX 4 4 ft FROMMEMBER BYRADIUS",
    "redis-7.4, HPEXPIREAT h 9 NX NX FIELDS 1 c, HPEXPIREAT h 9 NX FIELDS 1 c",
    "redis-7.4, HGETEX h PERSIST FIELDS 1 f, HPEXPIREAT h 70368744177663 FIELDS 1 f; HPERSIST h FIELDS 1 f",
    "valkey-9.1, ZADD 0x1 NX CH 0x10 0x10 -0x.8p1 b, ZADD 0x1 NX CH 16.0 0x10 -1.0 b",
    "valkey-9.1, ZRANGESTORE a b 0x1 0x2 BYLEX, ZRANGESTORE a b 0x1 0x2 BYLEX",
    "valkey-7.2, XSETID k 1-1 ENTRIESADDED 4; PEXPIREAT k 9 GT, XSETID k 1-1 ENTRIESADDED 4; PEXPIREAT k 9 GT",
    "valkey-7.2, SET k v IFEQ old, SET k v",
    "redis-8.10, HIMPORT SET k t v; ARSET k 0 v, HIMPORT SET k t v; ARSET k 0 v",
    "redis-8.12, SPERSIST k m, SPERSIST k m"
  })
  void anExactEquivalentIsNoLoss(String target, String logged, String written) throws IOException {
    var translation = new Translation(target, false, parse(logged));

    assertThat(translation.text()).isEqualTo(written);
    assertThat(translation.losses).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "redis-8.8, HIMPORT SET k t v, HIMPORT, ''",
    "redis-8.10, SPERSIST k m, SPERSIST, ''",
    "redis-8.6, HPEXPIREAT h 9 LT XX FIELDS 2 a b, XX and LT, HPEXPIREAT h 9 XX FIELDS 2 a b",
    "valkey-9.1, TRIMSLOTS RANGES 1 0 9, TRIMSLOTS, ''",
    "redis-8.6, CLUSTER FLUSHSLOT 5, FLUSHSLOT, ''"
  })
  void whatHasNoEquivalentIsALoss(String target, String logged, String loss, String written)
      throws IOException {
    var translation = new Translation(target, false, parse(logged));

    assertThat(translation.losses).singleElement().asString().contains(loss);
    assertThat(translation.text()).isEqualTo(written);
  }

  @Test
  void everyRowNamesKnownCommandsAndAcceptsAnyArguments() throws IOException {
    var random = new Random(5);
    String[] words =
        ("k 0 1 2 -1 FIELDS IDS IDMP IDMPAUTO MAXLEN = LIMIT ACKED DELREF PXAT NX XX LT GET IFEQ"
                + " ENTRIESREAD LOAD * 0x1 ( (( WEIGHTS BYSCORE BYBOX BYRADIUS KM PERSIST server")
            .split(" ", -1);
    List<Command> log = new ArrayList<>();
    for (Rule rule : Rules.ALL) {
      for (String name : rule.commands().split(" ", -1)) {
        assertThat(CommandKeys.isKnown(Command.of(name))).as(name).isTrue();
        for (int i = 0; i < 400; i++) {
          String arguments =
              random
                  .ints(i % 9, 0, words.length)
                  .mapToObj(word -> " " + words[word])
                  .collect(Collectors.joining());
          log.addAll(parse(name + arguments));
        }
      }
    }
    for (String target : List.of("redis-6.2", "redis-7.4", "redis-8.6", "valkey-9.1")) {
      assertThat(new Translation(target, false, log).commands).isNotEmpty();
      assertThat(new Translation(target, true, log).commands).isNotEmpty();
    }
  }
}
