package io.respcodec.netty;

import io.respcodec.RespValue;
import io.respcodec.command.Command;
import io.respcodec.command.Hello;
import io.respcodec.netty.Outgoing.Source;

/** The kinds of message that the handlers encode. */
final class Messages {
  private Messages() {}

  static boolean canEncode(Object message) {
    return message instanceof RespValue
        || message instanceof Command
        || message instanceof HelloReply
        || message instanceof Hello;
  }

  static void encode(Object message, Source source) {
    if (message instanceof Command command) {
      CommandViews.requireReadable(command);
      command.writeTo(source.writer);
    } else if (message instanceof RespValue value) {
      source.writer.value(value);
    } else if (message instanceof HelloReply reply) {
      reply.writeTo(source.writer);
    } else {
      ((Hello) message).writeTo(source.writer);
    }
    if (source.unclaimed() > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(
          "a message can have up to 2 GiB, but this one has " + source.unclaimed() + " bytes");
    }
  }
}
