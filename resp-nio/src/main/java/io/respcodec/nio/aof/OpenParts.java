package io.respcodec.nio.aof;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The files of an AOF, all opened at the start. A server that finishes a rewrite deletes its old
 * files, but a file that is open stays readable.
 */
final class OpenParts implements Closeable {
  /** Further files are opened when they are reached, so that file descriptors do not run out. */
  private static final int MAX_OPEN = 256;

  private static final int MAX_ATTEMPTS = 10;

  final Layout layout;
  private final Map<AofFile, FileChannel> channels = new HashMap<>();
  private boolean lacksFile;

  OpenParts(Layout layout) {
    this.layout = layout;
    for (AofFile file : layout.files().subList(0, Math.min(MAX_OPEN, layout.files().size()))) {
      // Opening a pipe would block until someone writes to it.
      Path path = file.path().filter(Files::isRegularFile).orElse(null);
      try {
        if (path != null) {
          channels.put(file, FileChannel.open(path));
        }
      } catch (IOException e) {
        // take() tries again, and reports the failure after the entries of the earlier files.
      }
      lacksFile |= !channels.containsKey(file);
    }
  }

  /** Opens the AOF at {@code path}, and starts over if a rewrite replaces its files meanwhile. */
  static OpenParts open(Path path) throws IOException {
    var parts = new OpenParts(Layout.of(path));
    for (int attempt = 1;
        parts.lacksFile && parts.layout.manifest() != null && attempt < MAX_ATTEMPTS;
        attempt++) {
      parts.close();
      List<String> before = parts.names();
      parts = new OpenParts(Layout.of(path));
      if (parts.names().equals(before)) {
        break;
      }
    }
    return parts;
  }

  private List<String> names() {
    return layout.files().stream().map(AofFile::name).toList();
  }

  /** Returns the channel of one of the files. The caller closes it. */
  FileChannel take(AofFile file) throws IOException {
    FileChannel channel = channels.remove(file);
    if (channel != null) {
      return channel;
    }
    Path path = file.path().orElseThrow();
    if (layout.manifest() != null && !Files.isRegularFile(path)) {
      throw new AofException(
          AofException.Kind.MISSING_FILE,
          file.name(),
          0,
          "the manifest names this file, but "
              + (Files.exists(path) ? "it is not a regular file" : "it does not exist"));
    }
    return FileChannel.open(path);
  }

  @Override
  public void close() throws IOException {
    for (FileChannel channel : channels.values()) {
      channel.close();
    }
    channels.clear();
  }
}
