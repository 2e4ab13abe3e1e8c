package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.reader;
import static io.respcodec.nio.aof.Aofs.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespLimits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ResumeTest {
  private static final String MODULE_ID = "\201" + "\0".repeat(8);
  private static final String MODULE_KEY = "\7\1m" + MODULE_ID + "\5\3abc\0";

  /** Returns the commands, with the kind of each fault in its place. */
  private static List<String> replayPastFaults(AofReader reader) throws IOException {
    List<String> seen = new ArrayList<>();
    try (reader) {
      while (seen.size() < 100) {
        try {
          reader.replay(command -> seen.add(Aofs.words(command)));
          break;
        } catch (AofException e) {
          seen.add(e.kind().name());
          reader.resume();
        }
      }
    }
    return seen;
  }

  private static String snapshot(String records) {
    return Aofs.withChecksum("REDIS0013" + records + "\377");
  }

  @Test
  void aModuleKeyOrMetadataCostsOnlyThatKey() throws IOException {
    String withMetadata = "\363\1\0\0\0\0\0" + "\0\1n\1x";
    String file =
        snapshot("\0\1a\1x" + MODULE_KEY + MODULE_KEY + withMetadata + "\0\1b\1y") + resp("DEL c");

    assertThat(replayPastFaults(reader(file).plainCommands()))
        .containsExactly(
            "SET a x", "UNSUPPORTED", "UNSUPPORTED", "UNSUPPORTED", "SET b y", "DEL c");
  }

  @Test
  void theChecksumIsStillVerified() throws IOException {
    String file = snapshot(MODULE_KEY + "\0\1b\1y").replace("\1y", "\1z");

    assertThat(replayPastFaults(reader(file).plainCommands()))
        .containsExactly("UNSUPPORTED", "SET b z", "BAD_CHECKSUM");
  }

  @Test
  void theTargetIsBroughtBackToTheRightDatabase() throws IOException {
    String moduleData = "\367" + MODULE_ID + "\2\2\0";
    String file = snapshot("\376\3\0\1a\1x" + moduleData) + resp("SET b y");

    assertThat(replayPastFaults(reader(file).plainCommands()))
        .containsExactly("SELECT 3", "SET a x", "UNSUPPORTED", "SELECT 0", "SET b y");
  }

  @Test
  void aTransactionGoesOnAfterALoggedRestoreOfAModuleValue() throws IOException {
    String payload = "\7" + MODULE_ID + "\0\11\0" + "\0".repeat(8);
    String log = resp("MULTI", "SET a x", "RESTORE m 0 " + payload, "SET b y", "EXEC", "SET c z");

    assertThat(replayPastFaults(reader(log).plainCommands()))
        .containsExactly("MULTI", "SET a x", "UNSUPPORTED", "SET b y", "EXEC", "SET c z");
  }

  @Test
  void aValueOverTheLimitCostsOnlyThatKey() throws IOException {
    RespLimits limits = RespLimits.builder().maxBulkLength(100).maxFrameLength(200).build();
    String file = snapshot("\1\3big\77" + ("\77" + "v".repeat(63)).repeat(63) + "\0\1b\1y");

    List<String> seen = replayPastFaults(reader(file).limits(limits));

    assertThat(seen).hasSize(2).startsWith("LIMIT");
    assertThat(seen.get(1)).startsWith("RESTORE b ");
  }

  @Test
  void theCommandsAfterAnIntactSnapshotOfAnUnknownTypeAreRead() throws IOException {
    String file = Aofs.withChecksum("REDIS0017\0\1a\1x\43\1k\377??\377") + resp("SET b y");

    assertThat(replayPastFaults(reader(file).plainCommands()))
        .containsExactly("SET a x", "UNSUPPORTED", "SET b y");
    assertThat(
            replayPastFaults(
                AofReader.open(Aofs.trickle(latin1(file)), "test.aof").plainCommands()))
        .containsExactly("SET a x", "UNSUPPORTED", "SET b y");
  }
}
