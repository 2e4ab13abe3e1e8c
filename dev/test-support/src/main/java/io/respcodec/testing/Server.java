package io.respcodec.testing;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The real servers that judge our work: the system's, on the PATH, and two newer ones in the folder
 * that {@code RESP_SERVERS} names. Use {@code @EnumSource(Server.class)} to run a test on each.
 */
public enum Server {
  REDIS_7_0("redis-7.0"),
  REDIS_8_6("redis-8.6"),
  VALKEY_9_1("valkey-9.1");

  private final String id;

  Server(String id) {
    this.id = id;
  }

  /**
   * Returns the servers on this machine, for a test that makes one costly result and lets each of
   * them judge it. It skips the test if even the system's server is missing.
   */
  public static List<Server> installed() {
    RedisServer.assumeInstalled();
    return folderOfNewerServers().isEmpty() ? List.of(REDIS_7_0) : List.of(values());
  }

  private static String folderOfNewerServers() {
    return System.getenv().getOrDefault("RESP_SERVERS", "");
  }

  /** Returns the name that {@code --for} takes. */
  public String id() {
    return id;
  }

  /**
   * Returns the command for one of this server's programs, such as {@code "check-aof"}, or skips
   * the test. Under {@code CI=true}, a missing system server fails it.
   */
  public String program(String name) {
    String program = id.substring(0, id.indexOf('-') + 1) + name;
    if (this != REDIS_7_0) {
      String folder = folderOfNewerServers();
      Project.skipIf(
          folder.isEmpty(),
          "this test needs " + id + "; set RESP_SERVERS to a folder that holds its " + program);
      Path path = Path.of(folder, program);
      if (!Files.isExecutable(path)) {
        throw new IllegalStateException("RESP_SERVERS is set, but " + path + " is not a program");
      }
      return path.toString();
    }
    boolean missing =
        Pattern.compile(File.pathSeparator)
            .splitAsStream(System.getenv().getOrDefault("PATH", ""))
            .noneMatch(folder -> Files.isExecutable(Path.of(folder, program)));
    String advice = program + " is not on the PATH; install it with: apt-get install redis-server";
    if (missing && "true".equals(System.getenv("CI"))) {
      throw new IllegalStateException(advice);
    }
    Project.skipIf(missing, advice);
    return program;
  }

  /**
   * Starts this server in {@code directory}, and waits until it has loaded its data.
   *
   * @param settings such as {@code "--appendonly", "yes"}
   * @throws IOException with the server's log if it does not start
   */
  public RedisServer start(Path directory, String... settings)
      throws IOException, InterruptedException {
    return RedisServer.start(program("server"), directory, settings);
  }
}
