package io.respcodec.bench;

import io.respcodec.bench.LoadCase.Contender;
import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A server or a proxy that listens on a loopback port. */
record ServerProcess(ProcessHandle process, int port) {
  /** Starts {@code redis-server} in a new folder. */
  static ServerProcess redis(Resources resources, String... settings)
      throws IOException, InterruptedException {
    RedisServer server = resources.add(RedisServer.start(resources.directory(), settings));
    String id = server.cli("INFO", "server").replaceAll("(?s).*process_id:(\\d+).*", "$1");
    return new ServerProcess(ProcessHandle.of(Long.parseLong(id)).orElseThrow(), server.port());
  }

  /**
   * Starts a program of {@code docs/examples} with port 0 as its first argument. The first line
   * that it prints must end with its port.
   */
  static ServerProcess example(Resources resources, String name, String... laterArguments)
      throws IOException, InterruptedException {
    List<String> command =
        Child.java(Project.path("docs/examples/" + name + ".java").toString(), "0");
    command.addAll(List.of(laterArguments));
    Child child = resources.add(Child.start(command));
    String port = child.awaitOutput("\n").replaceAll("(?s).*\\D(\\d+)\\D*", "$1");
    return new ServerProcess(child.process().toHandle(), Integer.parseInt(port));
  }

  /**
   * Returns this server under the load of {@code redis-benchmark}, which fails at an error reply.
   *
   * @param tests such as {@code set,get}
   * @param options such as {@code -d 200 -P 16 -c 8}
   */
  Contender underLoad(String tests, String options) {
    int testCount = tests.split(",", -1).length;
    return new Contender() {
      @Override
      public long run(int requests) throws IOException, InterruptedException {
        int each = requests / testCount;
        List<String> command = new ArrayList<>(List.of("redis-benchmark", "-q", "-t", tests));
        command.addAll(List.of("-h", "127.0.0.1", "-p", "" + port, "-n", "" + each));
        command.addAll(List.of(options.split(" ", -1)));
        Child.Result result = Child.run(command);
        if (result.exitCode() != 0) {
          throw new IllegalStateException(command + " failed: " + result);
        }
        return (long) each * testCount;
      }

      @Override
      public ProcessHandle process() {
        return process;
      }
    };
  }
}
