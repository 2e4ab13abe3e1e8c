package io.respcodec.tools.select;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.RedisServer;
import io.respcodec.testing.Server;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class GlobTest {
  @ParameterizedTest
  @EnumSource(Server.class)
  void globsMatchWhatKeysMatches(Server kind, @TempDir Path scratch) throws Exception {
    List<String> keys = List.of("a", "ab", "abc", "b", "a*", "a]", "a-", "a\\", "aab", "^");
    String patterns = "* a* *b a?c ?? a\\* [ab] [^a] a[c-a] a[\\]] *a*b a[ a[b a\\ [] a[a-] **c";
    try (RedisServer server = kind.start(scratch)) {
      server.cli(("MSET " + String.join(" v ", keys) + " v").split(" ", -1));
      for (String pattern : patterns.split(" ", -1)) {
        assertThat(keys.stream().filter(key -> new Glob(pattern).matches(latin1(key))))
            .as(pattern)
            .containsExactlyInAnyOrderElementsOf(server.cli("KEYS", pattern).lines().toList());
      }
    }
  }
}
