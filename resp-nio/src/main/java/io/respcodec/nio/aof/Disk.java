package io.respcodec.nio.aof;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * The operations that a writer's promises rest on, in one place so that each can be made to fail.
 */
class Disk {
  /** Opens {@code file} for writing, and creates it if need be. */
  SeekableByteChannel open(Path file) throws IOException {
    return FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
  }

  /** Makes what was written to a channel from {@link #open} durable. */
  void sync(SeekableByteChannel channel) throws IOException {
    ((FileChannel) channel).force(false);
  }

  /** Makes the names in {@code directory} durable. Windows has no way to ask for that. */
  void syncDirectory(Path directory) throws IOException {
    if (File.separatorChar == '/') {
      try (FileChannel channel = FileChannel.open(directory)) {
        channel.force(true);
      }
    }
  }

  static void writeFully(WritableByteChannel channel, ByteBuffer bytes) throws IOException {
    while (bytes.hasRemaining()) {
      channel.write(bytes);
    }
  }
}
