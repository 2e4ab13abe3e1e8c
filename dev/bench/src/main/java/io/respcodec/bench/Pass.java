package io.respcodec.bench;

import java.io.IOException;

/** Works through a whole recording once, and gives the data that a program would use to a sink. */
interface Pass {
  void run(DataSink sink) throws IOException;
}
