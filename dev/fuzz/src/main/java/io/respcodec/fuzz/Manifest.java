package io.respcodec.fuzz;

import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofManifest;

/** A manifest that parses names only files of its own directory, and survives being written. */
public final class Manifest {
  private Manifest() {}

  public static void fuzzerTestOneInput(byte[] input) throws AofException {
    AofManifest manifest;
    try {
      manifest = AofManifest.parse(input);
    } catch (AofException e) {
      Fuzzing.requireEqual(AofException.Kind.BAD_MANIFEST, e.kind());
      return;
    }
    for (AofManifest.Entry entry : manifest.entries()) {
      Fuzzing.requireEqual(false, entry.name().matches("(?s)\\.{0,2}|.*[/\\\\\0].*"));
    }
    Fuzzing.requireEqual(manifest, AofManifest.parse(manifest.toBytes()));
  }
}
