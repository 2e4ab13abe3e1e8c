package io.respcodec.bench;

import java.io.InputStream;
import java.util.stream.IntStream;

/** How a recording reaches its reader, or how often its writer flushes. */
enum Feed {
  PIPELINED("pipelined"),
  SINGLE("one at a time");

  static final int READ_SIZE = 16 << 10;

  final String label;

  Feed(String label) {
    this.label = label;
  }

  /** Returns the index in the recording after each read. */
  int[] readEnds(Recording recording) {
    int size = recording.bytes.length;
    return this == SINGLE
        ? recording.ends
        : IntStream.rangeClosed(1, (size + READ_SIZE - 1) / READ_SIZE)
            .map(read -> Math.min(read * READ_SIZE, size))
            .toArray();
  }

  /** Returns a stream that copies the recording as a socket would, and then starts it again. */
  InputStream stream(Recording recording) {
    byte[] bytes = recording.bytes;
    int[] ends = readEnds(recording);
    return new InputStream() {
      private int position;
      private int read;

      @Override
      public int read(byte[] target, int offset, int length) {
        if (position == ends[read] && ++read == ends.length) {
          position = 0;
          read = 0;
        }
        int count = Math.min(length, ends[read] - position);
        System.arraycopy(bytes, position, target, offset, count);
        position += count;
        return count;
      }

      @Override
      public int read() {
        throw new UnsupportedOperationException("no contender reads single bytes");
      }
    };
  }
}
