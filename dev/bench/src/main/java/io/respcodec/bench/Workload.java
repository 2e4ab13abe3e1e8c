package io.respcodec.bench;

import java.util.List;
import java.util.stream.Stream;

/**
 * A kind of traffic, with its weight. A mix draws frames at random by these weights, from the other
 * replies or the other requests. Each workload has about 512 KiB of seeded contents. Sizes are
 * spread evenly on a log scale, and one text value in ten has characters that are not ASCII.
 */
enum Workload {
  /** JSON of 200 B to 4 KB. */
  GET(8),
  /** Integers up to 10 million, which every job reads as a {@code long}. */
  INCR(3),
  /** {@code OK}, {@code QUEUED}, and two to six mixed results. */
  EXEC(3),
  /** Sessions of 9 to 18 fields, most of them short and a few of 100 to 900 B. */
  HGETALL(3),
  /** Short ids, and JSON of 100 to 800 B. */
  PUBSUB(2),
  /** 5 to 50 keys, a fifth of them missing, with values of 100 B to 1 KB. */
  MGET(1),
  /** 10 to 50 items of 150 to 400 B. */
  LRANGE(1),
  /** 10 to 100 members. Their scores are integers, timestamps or fractions, read as doubles. */
  ZRANGE(1),
  /** About 10 or 100 keys of 15 to 60 B. */
  SCAN(1),
  /** 1 to 50 entries of four fields, one of them JSON. */
  XREADGROUP(1),
  MIX(0),
  GET_REQUEST(8),
  /** A value of 200 B to 4 KB, with {@code EX}. */
  SET_REQUEST(3),
  /** The fields of a session. */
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
