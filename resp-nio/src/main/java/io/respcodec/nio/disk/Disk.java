package io.respcodec.nio.disk;

import java.io.File;
import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Path;

/** The operations that durability depends on. Tests override them to simulate a failing disk. */
public class Disk {
  /** Opens an existing file for appending. */
  public DiskFile open(Path file) throws IOException {
    return new DiskFile(file);
  }

  /** Makes the names in {@code directory} durable. Windows has no call for that. */
  public void syncDirectory(Path directory) throws IOException {
    if (File.separatorChar == '/') {
      try (var channel = AsynchronousFileChannel.open(directory)) {
        channel.force(true);
      }
    }
  }
}
