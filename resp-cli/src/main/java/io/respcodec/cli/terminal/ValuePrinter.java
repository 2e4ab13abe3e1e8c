package io.respcodec.cli.terminal;

import io.respcodec.RespValue;
import java.io.IOException;

/** Prints values in one format. */
public interface ValuePrinter {
  void print(RespValue value) throws IOException;
}
