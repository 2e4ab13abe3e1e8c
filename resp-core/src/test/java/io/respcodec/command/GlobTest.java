package io.respcodec.command;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.testing.Server;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class GlobTest {
  @ParameterizedTest
  @EnumSource(Server.class)
  void globsMatchWhatKeysMatches(Server kind, @TempDir Path scratch) throws Exception {
    List<String> keys =
        List.of("a", "ab", "abc", "b", "a*", "a]", "a-", "a\\", "aab", "^", "abab", "[", "A");
    String chosen = "* a* *b a?c ?? a\\* [ab] [^a] a[c-a] a[\\]] *a*b a[ a[b a\\ [] a[a-] **c";
    List<String> patterns = new ArrayList<>(List.of(chosen.split(" ", -1)));
    var random = new Random(7);
    for (int i = 0; i < 1000; i++) {
      var pattern = new StringBuilder();
      random.ints(1 + i % 6, 0, 12).forEach(n -> pattern.append("aab**?[]^-\\c".charAt(n)));
      patterns.add(pattern.toString());
    }
    try (var server = new ServerConnection(kind.start(scratch))) {
      server.call("MSET " + String.join(" v ", keys) + " v");
      for (String pattern : patterns) {
        assertThat(keys.stream().filter(key -> Glob.of(pattern).matches(latin1(key))))
            .as(pattern)
            .containsExactlyInAnyOrderElementsOf(server.strings("KEYS " + pattern));
      }
    }
  }

  @Test
  void aPatternIsBytesOfItsOwn() {
    byte[] pattern = {(byte) 0xFF, '?', 0};
    Glob glob = Glob.of(pattern);
    pattern[0] = 'x';

    assertThat(glob.matches(new byte[] {(byte) 0xFF, (byte) 0x80, 0})).isTrue();
    assertThat(glob.matches(new byte[] {'x', 1, 0})).isFalse();
  }

  @Test
  void manyStarsNeedNoBacktracking() {
    Glob glob = Glob.of("a*".repeat(50_000) + "b");

    assertThat(glob.matches(latin1("a".repeat(200_000)))).isFalse();
    assertThat(glob.matches(latin1("a".repeat(200_000) + "b"))).isTrue();
  }

  @Test
  void aMatchThatWouldTakeQuadraticTimeIsRefused() {
    byte[] key = latin1("a".repeat(20_000));
    for (String part : List.of("a".repeat(5000) + "b", "[" + "b".repeat(5000) + "]")) {
      assertThatThrownBy(() -> Glob.of("*" + part).matches(key))
          .isInstanceOf(CommandException.class)
          .hasMessage("ERR the pattern takes too long to match");
    }
  }

  @Test
  void aPatternOrAKeyOf256BytesIsNeverRefused() {
    assertThat(Glob.of("*" + "a".repeat(254) + "b").matches(latin1("a".repeat(20_000)))).isFalse();
    assertThat(Glob.of("*[" + "b".repeat(20_000)).matches(latin1("a".repeat(256)))).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "a*, ab, true",
    "*, '', true",
    "ab*, a, false",
    "a?, ab, false",
    "a\\*, a*, false",
    "a\\\\*, a\\, true",
    "a[*, a*, false"
  })
  void onlyAFinalStarCoversEveryKeyWithAPrefix(String pattern, String prefix, boolean covers) {
    assertThat(Glob.of(pattern).matchesAllFrom(latin1(prefix))).isEqualTo(covers);
  }
}
