package io.respcodec.cli.aof;

/** For the tests that do not yet import the shared class. */
public final class MixedData extends io.respcodec.testing.MixedData {
  public MixedData(long seed) {
    super(seed);
  }
}
