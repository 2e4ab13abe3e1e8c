package io.respcodec.bench;

import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A server or a client that is measured warm and under load, beside a peer that does the same work.
 *
 * @param name what selects it, such as {@code proxy/pipelined}
 * @param work what the table calls it
 */
record LoadCase(String name, String work, String peerName, Starter ours, Starter peer) {
  /** One side of a comparison. It must be idle between its runs, as the other side runs then. */
  interface Contender {
    /** Completes about this many requests, and returns how many. It throws if one fails. */
    long run(int requests) throws Exception;

    /** Returns the process whose CPU time counts. */
    ProcessHandle process();

    /** Returns the user and system time that the process has used so far. */
    default Duration cpuTime() {
      return process().info().totalCpuDuration().orElseThrow();
    }
  }

  /** Starts a contender, and gives whatever must be stopped afterwards to {@code resources}. */
  interface Starter {
    Contender start(Resources resources) throws Exception;
  }

  static List<LoadCase> matching(String names) {
    Pattern pattern = Pattern.compile(names);
    return Stream.of(ClientLoad.CASES, ProxyLoad.CASES, DurableLoad.CASES)
        .flatMap(List::stream)
        .filter(each -> pattern.matcher(each.name).find())
        .toList();
  }
}
