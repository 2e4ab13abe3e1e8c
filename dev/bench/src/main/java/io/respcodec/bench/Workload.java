package io.respcodec.bench;

import java.util.List;
import java.util.stream.Stream;

/** A kind of traffic. A mix holds frames of all the others on its side, drawn by their weights. */
enum Workload {
  GET(8),
  INCR(3),
  EXEC(3),
  HGETALL(3),
  PUBSUB(2),
  MGET(1),
  LRANGE(1),
  ZRANGE(1),
  SCAN(1),
  XREADGROUP(1),
  MIX(0),
  GET_REQUEST(8),
  SET_REQUEST(3),
  HSET_REQUEST(1),
  XADD_REQUEST(1),
  EVALSHA_REQUEST(1),
  MIX_REQUEST(0);

  final int weight;

  Workload(int weight) {
    this.weight = weight;
  }

  boolean isRequest() {
    return compareTo(MIX) > 0;
  }

  boolean isMix() {
    return weight == 0;
  }

  /** Returns the workloads of requests or of replies. The mix comes last. */
  static List<Workload> all(boolean requests) {
    return Stream.of(values()).filter(each -> each.isRequest() == requests).toList();
  }
}
