package io.respcodec.bench;

import io.respcodec.bench.GrowthBenchmark.Shape;
import io.respcodec.bench.ProcessBenchmark.Program;
import io.respcodec.bench.ReadBenchmark.Memory;
import io.respcodec.bench.ReadBenchmark.Reader;
import io.respcodec.bench.WriteBenchmark.Writer;
import io.respcodec.decode.RespTokenizer;
import io.respcodec.testing.Bytes;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.regex.Pattern;
import org.openjdk.jmh.runner.RunnerException;

/** Runs our codec and its peers in one go, prints the tables and draws the chart. */
public final class Report {
  private Report() {}

  /** Takes a regular expression that picks cases by name, then the number of forks. */
  public static void main(String[] arguments)
      throws IOException, InterruptedException, RunnerException {
    // JMH repeats its forks' warnings on standard output, where they would mix with the tables.
    PrintStream tables = System.out;
    System.setOut(System.err);
    var jmh = new Jmh(Pattern.compile(arguments.length > 0 ? arguments[0] : ""));
    int forks = arguments.length > 1 ? Integer.parseInt(arguments[1]) : 4;
    captureDocs();
    for (Workload workload : Workload.values()) {
      // The contenders take turns, so that a busy spell of the machine does not fall on one alone.
      for (int fork = 0; fork < forks; fork++) {
        measure(jmh, workload);
      }
    }
    for (Shape shape : Shape.values()) {
      for (int turn = 0; turn < forks * Tables.SIZES.size(); turn++) {
        int size = Tables.SIZES.get(turn % Tables.SIZES.size());
        jmh.steady(
            GrowthBenchmark.class,
            1000,
            Map.of("shape", shape, "size", size),
            Jmh.name("growth", shape, size));
      }
    }
    for (Program program : Program.values()) {
      jmh.shots(
          ProcessBenchmark.class,
          program == Program.REDIS_CHECK_AOF ? 3 : 5,
          Map.of("program", program),
          Jmh.name("process", program));
    }
    tables.print(new Tables(jmh).markdown());
    Path chart = Project.path("dev/bench/target/chart.svg");
    Files.writeString(chart, Chart.svg(jmh));
    System.err.println("The chart is in " + chart);
  }

  private static void measure(Jmh jmh, Workload workload) throws IOException, RunnerException {
    int frames = workload.frames().count();
    for (Reader reader : Reader.values()) {
      for (Memory memory : Memory.values()) {
        if (reader.reads(workload) && (reader.isOurs() || memory == Memory.HEAP)) {
          jmh.steady(
              ReadBenchmark.class,
              frames,
              Map.of("workload", workload, "reader", reader, "memory", memory),
              Jmh.name("read", workload, reader, memory));
        }
      }
    }
    for (Writer writer : Writer.values()) {
      if (writer.writes(workload)) {
        jmh.steady(
            WriteBenchmark.class,
            frames,
            Map.of("workload", workload, "writer", writer),
            Jmh.name("write", workload, writer));
      }
    }
  }

  private static void captureDocs() throws IOException, InterruptedException {
    try (var server = RedisServer.start(Workload.docsFile().resolveSibling(""));
        var socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      socket.getOutputStream().write(Bytes.latin1("HELLO 3\r\nCOMMAND DOCS\r\nQUIT\r\n"));
      byte[] replies = socket.getInputStream().readAllBytes();
      var buffer = ByteBuffer.wrap(replies);
      var tokens = new RespTokenizer();
      int start = tokens.skip(buffer) ? buffer.position() : -1;
      int end = tokens.skip(buffer) ? buffer.position() : -1;
      Files.write(Workload.docsFile(), Arrays.copyOfRange(replies, start, end));
    }
  }
}
