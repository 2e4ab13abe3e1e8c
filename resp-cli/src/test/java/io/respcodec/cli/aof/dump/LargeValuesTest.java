package io.respcodec.cli.aof.dump;

import static io.respcodec.cli.aof.Fixtures.succeeding;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.respcodec.cli.Main;
import io.respcodec.cli.aof.Fixtures;
import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LargeValuesTest {
  @TempDir Path home;

  private Path saved(String script) throws Exception {
    try (RedisServer server = RedisServer.start(home)) {
      assertThat(server.cli("EVAL", script + " return 'done'", "0")).isEqualTo("done");
      server.cli("SAVE");
    }
    return home.resolve("dump.rdb");
  }

  @Test
  void aLongStringIsPrintedLikeAShortOne() throws Exception {
    // The unit is nine bytes long, so the pieces end at every place within its characters.
    Path file =
        saved(
            """
            local text = string.rep('\\226\\130\\172\\240\\159\\152\\128"\\n', 150000)
            redis.call('MSET', 'text', text, 'binary', text .. '\\255')
            """);
    String text = "€😀\"\n".repeat(150_000);
    String quoted = "€😀\\\"\\n".repeat(150_000);

    JsonNode asText =
        Fixtures.json(succeeding("dump", file, "--values", "--json", "--key", "text").out());
    JsonNode asBinary =
        Fixtures.json(succeeding("dump", file, "--values", "--json", "--key", "binary").out());
    String lines = succeeding("dump", file, "--values").out();

    assertThat(asText.get("value").asText().equals(text)).isTrue();
    byte[] binary = asBinary.at("/value/base64").binaryValue();
    assertThat(new String(binary, 0, binary.length - 1, StandardCharsets.UTF_8).equals(text))
        .isTrue();
    assertThat(binary[binary.length - 1]).isEqualTo((byte) 0xFF);
    assertThat(lines.contains("\"text\" = \"" + quoted + "\" ")).isTrue();
    assertThat(lines.contains("\"binary\" = \"" + quoted + "\\xff\" ")).isTrue();
  }

  @Test
  void keysLargerThanTheHeapArePrintedAndMeasured() throws Exception {
    Path file =
        saved(
            """
            for i = 1, 6000 do
              local text = string.rep(redis.sha1hex(i), 250)
              redis.call('HSET', 'hash', i, text)
              redis.call('APPEND', 'string', text)
            end
            """);

    for (String format : List.of("text", "json")) {
      assertThat(Files.size(inLittleMemory("dump", "" + file, "--values", "--format", format)))
          .isGreaterThan(120_000_000);
    }
    JsonNode stats = Fixtures.json(Files.readString(inLittleMemory("stats", "" + file, "--json")));
    assertThat(stats.at("/biggestValues/1/unpackedBytes").asLong()).isEqualTo(60_000_000);
  }

  private Path inLittleMemory(String... arguments) throws Exception {
    List<String> command = Child.java("-Xmx48m", Main.class.getName(), "aof");
    command.addAll(List.of(arguments));
    Path out = home.resolve("out");
    Path err = home.resolve("err");
    Process process =
        new ProcessBuilder(command)
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
    assertThat(process.waitFor()).as(Files.readString(err)).isZero();
    return out;
  }
}
