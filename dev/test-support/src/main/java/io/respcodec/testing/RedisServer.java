package io.respcodec.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A running {@link Server} on a free loopback port. Closing kills it. */
public final class RedisServer implements AutoCloseable {
  private final Child child;
  private final int port;

  private RedisServer(Child child, int port) {
    this.child = child;
    this.port = port;
  }

  /** Skips the test if the server is not installed; under {@code CI=true}, fails it. */
  public static void assumeInstalled() {
    Server.REDIS_7_0.program("server");
  }

  /** Starts the system's server, as {@link Server#start} does. */
  public static RedisServer start(Path directory, String... settings)
      throws IOException, InterruptedException {
    return Server.REDIS_7_0.start(directory, settings);
  }

  static RedisServer start(String program, Path directory, String... settings)
      throws IOException, InterruptedException {
    for (int attempt = 1; ; attempt++) {
      try {
        return startOn(freePort(), program, directory, settings);
      } catch (IOException e) {
        // Tests in other processes may take the port before the server does. Only its log tells.
        if (attempt == 3 || !String.valueOf(e.getMessage()).contains("Address already in use")) {
          throw e;
        }
      }
    }
  }

  /** Returns a loopback port on which nothing listens at this moment. */
  public static int freePort() throws IOException {
    try (var probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return probe.getLocalPort();
    }
  }

  private static RedisServer startOn(int port, String program, Path directory, String... settings)
      throws IOException, InterruptedException {
    List<String> command =
        new ArrayList<>(List.of(program, "--port", Integer.toString(port), "--bind", "127.0.0.1"));
    command.addAll(
        List.of("--dir", directory.toString(), "--save", "", "--enable-debug-command", "yes"));
    command.addAll(List.of(settings));
    Child child = Child.start(command);
    try {
      child.awaitOutput("Ready to accept connections");
    } catch (IOException | InterruptedException e) {
      child.close();
      throw e;
    }
    return new RedisServer(child, port);
  }

  public int port() {
    return port;
  }

  /** Runs redis-cli against this server, and returns its output without the final newline. */
  public String cli(String... arguments) throws IOException, InterruptedException {
    return Child.run(cliCommand(port, arguments)).out().stripTrailing();
  }

  /** Feeds {@code resp} to {@code redis-cli --pipe}. */
  public Child.Result pipe(byte[] resp) throws IOException, InterruptedException {
    return Child.run(cliCommand(port, "--pipe"), resp);
  }

  public static List<String> cliCommand(int port, String... arguments) {
    List<String> command =
        new ArrayList<>(List.of("redis-cli", "-h", "127.0.0.1", "-p", Integer.toString(port)));
    command.addAll(List.of(arguments));
    return command;
  }

  @Override
  public void close() throws IOException {
    child.close();
  }
}
