package io.respcodec.bench;

import io.respcodec.testing.Child;
import io.respcodec.testing.RedisServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Compares {@code ShardingProxy} with Twemproxy, which Debian packages as {@code nutcracker}. Each
 * has two real servers behind it, and only the proxy's own CPU time counts.
 */
final class ProxyLoad {
  static final List<LoadCase> CASES =
      List.of(load("pipelined", "-P 16 -c 8"), load("unpipelined", "-c 50"));

  private ProxyLoad() {}

  private static LoadCase load(String name, String clients) {
    // Without -r every request has the same key, and one server would get them all.
    String options = "-d 200 -r 10000 " + clients;
    return new LoadCase(
        "proxy/" + name,
        "`ShardingProxy`, `" + clients + "`",
        "Twemproxy",
        resources -> example(resources).underLoad("set,get", options),
        resources -> twemproxy(resources).underLoad("set,get", options));
  }

  private static ServerProcess example(Resources resources)
      throws IOException, InterruptedException {
    return ServerProcess.example(resources, "ShardingProxy", shard(resources), shard(resources));
  }

  private static ServerProcess twemproxy(Resources resources)
      throws IOException, InterruptedException {
    String first = shard(resources);
    String second = shard(resources);
    int port = RedisServer.freePort();
    Path settings = resources.directory().resolve("nutcracker.yml");
    Files.writeString(
        settings,
        """
        pool:
          listen: 127.0.0.1:%d
          redis: true
          hash: fnv1a_64
          distribution: modula
          servers:
            - 127.0.0.1:%s:1
            - 127.0.0.1:%s:1
        """
            .formatted(port, first, second));
    String statisticsPort = Integer.toString(RedisServer.freePort());
    List<String> command =
        List.of("nutcracker", "-c", settings.toString(), "-a", "127.0.0.1", "-s", statisticsPort);
    Child child = resources.add(Child.start(command));
    while (!isListening(port)) {
      if (!child.process().isAlive()) {
        throw new IOException("nutcracker did not start: " + child.err());
      }
      Thread.sleep(10);
    }
    return new ServerProcess(child.process().toHandle(), port);
  }

  private static String shard(Resources resources) throws IOException, InterruptedException {
    return Integer.toString(ServerProcess.redis(resources).port());
  }

  private static boolean isListening(int port) {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      return socket.isConnected();
    } catch (IOException e) {
      return false;
    }
  }
}
