package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespLimits;
import io.respcodec.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;

class CorpusTest {
  @Test
  void everyCaptureHasItsValueCountWholeAndByteByByte() throws IOException {
    var captures =
        Project.json(Project.corpus("wire/index.json")).properties().stream()
            .filter(capture -> !capture.getValue().get("kind").asText().equals("replication"))
            .toList();
    assertThat(captures).isNotEmpty();
    for (var capture : captures) {
      String wire = latin1(Files.readAllBytes(Project.corpus("wire/" + capture.getKey())));
      Reading.Outcome whole = Reading.PARSER.read(wire, RespLimits.DEFAULT, Integer.MAX_VALUE);
      assertThat(whole.failure()).as(capture.getKey()).isEmpty();
      assertThat(whole.values())
          .as(capture.getKey())
          .hasSize(capture.getValue().get("values").asInt());
      assertThat(Reading.PARSER.read(wire, RespLimits.DEFAULT, 1)).isEqualTo(whole);
      assertThat(Reading.TOKENIZER.read(wire, RespLimits.DEFAULT, 1000)).isEqualTo(whole);
    }
  }
}
