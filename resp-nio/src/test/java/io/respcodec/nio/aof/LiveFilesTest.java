package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.RedisServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class LiveFilesTest {
  @Test
  @Timeout(60)
  void aRewriteThatDeletesTheFilesDoesNotDisturbAnOpenReader(@TempDir Path home) throws Exception {
    List<String> commands = new ArrayList<>();
    try (RedisServer server =
        RedisServer.start(home, "--appendonly", "yes", "--appendfsync", "always")) {
      server.cli("SET", "a", "1");
      try (AofReader reader = AofReader.open(home)) {
        server.cli("BGREWRITEAOF");
        for (AofFile file : reader.files()) {
          while (Files.exists(file.path().orElseThrow())) {
            Thread.sleep(10);
          }
        }
        reader.replay(command -> commands.add(Aofs.words(command)));
      }
    }

    assertThat(commands).containsExactly("SELECT 0", "SET a 1");
  }

  @Test
  void eachEntryOfAStreamIsReturnedWithoutWaitingForMoreBytes() throws IOException {
    List<String> records =
        List.of("#TS:1\r\n", resp("PING"), resp("MULTI"), "#x\n", resp("SET a 1"), resp("EXEC"));
    String snapshot = Aofs.withChecksum("REDIS0009\377");

    for (String start : List.of("", snapshot)) {
      for (int first = 0; first < 2; first++) {
        String log = start;
        for (String record : records.subList(first, records.size())) {
          log += record;
          assertReadsAllOf(log, new ByteArrayInputStream(latin1(log)));
          assertReadsAllOf(log, Aofs.trickle(latin1(log)));
        }
      }
    }
  }

  private static void assertReadsAllOf(String log, InputStream arrived) throws IOException {
    var idle =
        new InputStream() {
          @Override
          public int read() {
            throw new AssertionError("the reader would block after " + log);
          }

          @Override
          public int read(byte[] target, int at, int length) {
            return read();
          }
        };
    try (AofReader reader = AofReader.open(new SequenceInputStream(arrived, idle), "live.aof")) {
      long read = 0;
      while (read < log.length()) {
        read += reader.next().size();
      }
      assertThat(read).isEqualTo(log.length());
    }
  }

  @Test
  void aFaultIsTheSameHoweverTheBytesArrive() {
    String log = resp("SET a 1", "MULTI", "SET key " + "v".repeat(100), "INCR n", "EXEC");
    List<String> broken = new ArrayList<>();
    for (int at = 1; at < log.length(); at++) {
      broken.add(log.substring(0, at));
      broken.add(log.substring(0, at) + "?" + log.substring(at + 1));
    }

    for (String bytes : broken) {
      assertThat(describe(AofReader.open(Aofs.trickle(latin1(bytes)), "test.aof")))
          .isEqualTo(describe(Aofs.reader(bytes)));
    }
  }

  private static String describe(AofReader reader) {
    try {
      return Aofs.entries(reader).toString();
    } catch (AofException e) {
      return e.getMessage() + " " + e.reason + " " + latin1(e.excerpt());
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }
}
