package io.respcodec.bench;

import java.io.IOException;
import org.openjdk.jmh.infra.Blackhole;

/** One contender, set up for one input. */
interface Pass {
  /** The size of a read from a socket, or of a write to one. */
  int IO_SIZE = 16 << 10;

  /** Works through the whole input once, and returns how many frames or bytes that was. */
  int run(Blackhole sink) throws IOException;
}
