package io.respcodec.command;

/** How many subscriptions of each kind a connection holds, as its confirmations have told. */
final class Subscriptions {
  private long channels;
  private long patterns;
  private long shardChannels;

  /**
   * Takes note of a confirmation's count, and returns how many subscriptions of its kind are left.
   * The server counts channels and patterns together, and shard channels apart.
   */
  long confirm(ReplyRule rule, long count) {
    switch (rule) {
      case SUBSCRIBE, UNSUBSCRIBE -> {
        channels = count - patterns;
        return channels;
      }
      case PSUBSCRIBE, PUNSUBSCRIBE -> {
        patterns = count - channels;
        return patterns;
      }
      default -> {
        shardChannels = count;
        return shardChannels;
      }
    }
  }

  boolean isEmpty() {
    return channels + patterns <= 0 && shardChannels <= 0;
  }

  void clear() {
    channels = 0;
    patterns = 0;
    shardChannels = 0;
  }
}
