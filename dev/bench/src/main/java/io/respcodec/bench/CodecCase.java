package io.respcodec.bench;

import io.respcodec.RespVersion;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** One ratio of the codec's table: a job on one recording, done by us and by the job's peer. */
record CodecCase(Job job, Workload workload, RespVersion version, Feed feed) {
  /** A way to work through a recording. */
  enum Contender {
    TYPED_STRINGS,
    JEDIS_STRINGS,
    VALUE_STRINGS,
    TYPED_BYTES,
    JEDIS_BYTES,
    VALUE_BYTES,
    MAPPED_STRINGS,
    LETTUCE_STRINGS,
    MAPPED_BYTES,
    LETTUCE_BYTES,
    TOKENIZER,
    LETTUCE,
    OUTPUT,
    JEDIS_OUTPUT,
    DECODER,
    INFINISPAN,
    RESP_NETTY,
    NETTY_CODEC_REDIS;

    Pass pass(Recording recording, Feed feed) {
      return switch (this) {
        case TYPED_STRINGS, TYPED_BYTES -> new TypedReplies(recording, feed, this == TYPED_STRINGS);
        case VALUE_STRINGS, VALUE_BYTES -> new ValueReplies(recording, feed, this == VALUE_STRINGS);
        case JEDIS_STRINGS, JEDIS_BYTES -> new JedisReplies(recording, feed, this == JEDIS_STRINGS);
        case MAPPED_STRINGS, MAPPED_BYTES ->
            new MappedReplies(recording, feed, this == MAPPED_STRINGS);
        case LETTUCE_STRINGS, LETTUCE_BYTES ->
            new LettuceReplies(recording, feed, this == LETTUCE_STRINGS);
        case TOKENIZER -> ReplySkippers.ours(recording);
        case LETTUCE -> ReplySkippers.lettuce(recording);
        case OUTPUT -> RequestWriters.ours(recording, feed);
        case JEDIS_OUTPUT -> RequestWriters.jedis(recording, feed);
        case DECODER -> RequestDecoders.ours(recording, feed);
        case INFINISPAN -> RequestDecoders.infinispan(recording, feed);
        case RESP_NETTY, NETTY_CODEC_REDIS -> new NettyRoundTrip(recording, this == RESP_NETTY);
      };
    }
  }

  /** Work that ends with the same data on both sides. */
  enum Job {
    TYPED_STRINGS(
        "Typed reads to `String`", "Jedis", Contender.TYPED_STRINGS, Contender.JEDIS_STRINGS),
    TYPED_BYTES("Typed reads to `byte[]`", "Jedis", Contender.TYPED_BYTES, Contender.JEDIS_BYTES),
    VALUE_STRINGS(
        "`nextValue()`, then `String`", "Jedis", Contender.VALUE_STRINGS, Contender.JEDIS_STRINGS),
    VALUE_BYTES(
        "`nextValue()`, then `unwrap()`", "Jedis", Contender.VALUE_BYTES, Contender.JEDIS_BYTES),
    MAPPED_STRINGS(
        "`ReplyParser` to `String`",
        "Lettuce",
        Contender.MAPPED_STRINGS,
        Contender.LETTUCE_STRINGS),
    MAPPED_BYTES(
        "`ReplyParser` to `byte[]`", "Lettuce", Contender.MAPPED_BYTES, Contender.LETTUCE_BYTES),
    SKIP("`RespTokenizer.skip`", "Lettuce", Contender.TOKENIZER, Contender.LETTUCE),
    WRITE("Commands through `RespOutput`", "Jedis", Contender.OUTPUT, Contender.JEDIS_OUTPUT),
    DECODE("`RespCommandDecoder` to arrays", "Infinispan", Contender.DECODER, Contender.INFINISPAN),
    NETTY(
        "A round trip on Netty",
        "netty-codec-redis",
        Contender.RESP_NETTY,
        Contender.NETTY_CODEC_REDIS);

    final String work;
    final String peerName;
    final Contender ours;
    final Contender peer;

    Job(String work, String peerName, Contender ours, Contender peer) {
      this.work = work;
      this.peerName = peerName;
      this.ours = ours;
      this.peer = peer;
    }

    boolean takesRequests() {
      return compareTo(WRITE) >= 0;
    }

    List<Feed> feeds() {
      return this == SKIP || this == NETTY ? List.of(Feed.PIPELINED) : List.of(Feed.values());
    }

    /** Requests are the same in both versions. */
    List<RespVersion> versions() {
      return takesRequests() ? List.of(RespVersion.RESP2) : List.of(RespVersion.values());
    }
  }

  /** One contender on one recording. Cases that have the same peer share its run. */
  record Run(Workload workload, RespVersion version, Feed feed, Contender contender) {}

  static List<CodecCase> matching(String names) {
    List<CodecCase> cases = new ArrayList<>();
    for (Job job : Job.values()) {
      for (Feed feed : job.feeds()) {
        for (RespVersion version : job.versions()) {
          for (Workload workload : Workload.all(job.takesRequests())) {
            cases.add(new CodecCase(job, workload, version, feed));
          }
        }
      }
    }
    Pattern pattern = Pattern.compile(names);
    return cases.stream().filter(each -> pattern.matcher(each.name()).find()).toList();
  }

  String name() {
    return String.format("codec/%s/%s/%s/%s", job, feed, version, workload)
        .toLowerCase(Locale.ROOT);
  }

  Run ours() {
    return new Run(workload, version, feed, job.ours);
  }

  Run peer() {
    return new Run(workload, version, feed, job.peer);
  }
}
