package io.respcodec.tools.export;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class NameTableTest {
  @Test
  void itHoldsWhatAHashMapHolds() throws IOException {
    var random = new Random(9);
    var table = new NameTable();
    Map<String, Long> expected = new HashMap<>();

    for (int i = 0; i < 20_000; i++) {
      String name = "\0".repeat(random.nextInt(3)) + "\377".repeat(random.nextInt(1 + i / 50));
      long number = random.nextBoolean() ? 0 : random.nextLong();
      assertThat(table.put(latin1(name), number)).isEqualTo(expected.getOrDefault(name, 0L));
      assertThat(table.get(latin1(name))).isEqualTo(number);
      expected.compute(name, (same, old) -> number == 0 ? null : number);
    }

    Map<String, Long> visited = new HashMap<>();
    table.forEach((name, number) -> visited.merge(latin1(name), number, Long::sum));
    assertThat(visited).isEqualTo(expected);
  }
}
