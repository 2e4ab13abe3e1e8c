package io.respcodec.cli.aof;

import io.respcodec.testing.RedisServer;
import java.io.IOException;

/** For the tests that do not yet import the shared class. */
@SuppressWarnings("SameNameButDifferent")
public final class Session extends io.respcodec.testing.Session {
  public Session(RedisServer server) throws IOException {
    super(server);
  }
}
