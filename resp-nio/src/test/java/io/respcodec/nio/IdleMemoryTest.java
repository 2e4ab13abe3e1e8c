package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.testing.Child;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IdleMemoryTest {
  @ParameterizedTest
  @CsvSource({"server, 4", "server, 30000", "client, 4", "client, 30000"})
  void anIdleConnectionHoldsUnder8KilobytesWhateverItCarried(String side, String size)
      throws Exception {
    Child.Result result =
        Child.run(Child.java("-XX:+UseSerialGC", Connections.class.getName(), side, size));

    assertThat(result.err()).isEmpty();
    assertThat(Integer.parseInt(result.out())).isBetween(4096, 8000);
  }

  /** Prints the heap that each of many connections holds after it has echoed one value. */
  static final class Connections {
    private static final int COUNT = 2000;

    private Connections() {}

    public static void main(String[] arguments) throws IOException {
      int size = Integer.parseInt(arguments[1]);
      byte[] frame = latin1("*1\r\n$" + size + "\r\n" + "x".repeat(size) + "\r\n");
      List<Object> connections = new ArrayList<>();
      long before = usedHeap();
      for (int i = 0; i < COUNT; i++) {
        RespInput input = RespInput.of(new ByteArrayInputStream(frame));
        RespOutput output = RespOutput.of(OutputStream.nullOutputStream());
        if (arguments[0].equals("client")) {
          output.writer().command(input.nextBytesList().get(0));
        } else {
          while (input.readCommand() == ReadStatus.READY) {
            output.writer().bulk(input.command().bytes(0));
          }
        }
        output.flush();
        connections.add(List.of(input, output));
      }
      long held = usedHeap() - before;
      System.out.print(held / connections.size());
    }

    private static long usedHeap() {
      System.gc();
      return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }
  }
}
