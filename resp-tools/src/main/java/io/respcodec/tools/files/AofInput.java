package io.respcodec.tools.files;

import static java.util.Objects.requireNonNull;

import io.respcodec.RespLimits;
import io.respcodec.nio.aof.AofFile;
import io.respcodec.nio.aof.AofManifest;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.internal.ReaderAccess;
import io.respcodec.tools.report.Notice;
import io.respcodec.tools.report.ProgressListener;
import io.respcodec.tools.report.ToolException;
import java.io.FilterInputStream;
import java.io.Flushable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The AOF that a tool works on, with the settings that all tools share. */
public final class AofInput {
  /** How many bytes of each argument a tool keeps if it needs only names and numbers. */
  public static final int NAMES_ONLY = 256;

  private final @Nullable Path path;
  private final String name;

  /** The caller's stream, until a reader has taken it. */
  private @Nullable InputStream stream;

  private RespLimits limits = RespLimits.DEFAULT;
  private ProgressListener progress = (bytesRead, totalBytes) -> {};
  private Consumer<? super Notice> listener = notice -> {};
  private Flushable output = () -> {};

  public AofInput(Path path) {
    this.path = requireNonNull(path, "path");
    this.name = path.toString();
  }

  public AofInput(InputStream stream, String name) {
    this.path = null;
    this.stream = requireNonNull(stream, "stream");
    this.name = requireNonNull(name, "name");
  }

  public void limits(RespLimits limits) {
    this.limits = requireNonNull(limits, "limits");
  }

  public RespLimits limits() {
    return limits;
  }

  public void onProgress(ProgressListener listener) {
    this.progress = requireNonNull(listener, "listener");
  }

  public void onNotice(Consumer<? super Notice> listener) {
    this.listener = requireNonNull(listener, "listener");
  }

  /** Flushes {@code output} whenever a stream has to wait, so that a live log can be followed. */
  public void beforeBlocking(Flushable output) {
    this.output = output;
  }

  /** Returns the collector for the notices of one run. */
  public Notices newNotices() {
    return new Notices(listener);
  }

  /** Returns the progress counter for one pass of {@code reader}. */
  public ReadProgress newProgress(AofReader reader) {
    return new ReadProgress(progress, reader.files());
  }

  /** Returns whether a file is an RDB base of no bytes, which a server loads but never writes. */
  public static boolean isEmptyBase(AofFile file) {
    return file.size() == 0
        && FileName.of(file.name()).isSnapshot()
        && file.path().filter(Files::isRegularFile).isPresent();
  }

  /** Returns the path that the caller gave, or null for a stream. */
  public @Nullable Path path() {
    return path;
  }

  /** Returns whether the input can be opened more than once, which a stream or a pipe cannot. */
  public boolean isRereadable() {
    return path != null
        && (Files.isRegularFile(path) || Files.isDirectory(path) || !Files.exists(path));
  }

  /** Opens a reader that has the limits set and reuses its commands. */
  public AofReader open() throws IOException {
    return newReader().checksumInParallel();
  }

  /** Opens a reader for a first pass, which leaves the checksum to the pass that follows. */
  public AofReader openUnchecked() throws IOException {
    AofReader reader = newReader();
    ReaderAccess.get().skipChecksum(reader);
    return reader;
  }

  /** Opens a reader for a {@code job}, such as "repair", that reads the files by offset too. */
  public AofReader openOnDisk(String job) throws IOException {
    if (!isRereadable()) {
      throw new ToolException(
          ToolException.Reason.NEEDS_FILES,
          job + " needs the path of an AOF; it cannot work on a stream");
    }
    return requireUncompressed(open());
  }

  /** Opens the files that {@code manifest} lists, as if it were stored at {@code location}. */
  public AofReader openOnDisk(Path location, AofManifest manifest) throws IOException {
    AofReader reader = ReaderAccess.get().open(location, manifest.toBytes());
    return requireUncompressed(reader.limits(limits).reuseCommands().checksumInParallel());
  }

  private static AofReader requireUncompressed(AofReader reader) throws IOException {
    try {
      for (AofFile file : reader.files()) {
        if (FileBytes.isGzip(file.path().orElseThrow())) {
          throw new ToolException(
              ToolException.Reason.NEEDS_FILES,
              file.name() + " is compressed; unpack it with gunzip first");
        }
      }
      return reader;
    } catch (IOException e) {
      reader.close();
      throw e;
    }
  }

  private AofReader newReader() throws IOException {
    AofReader reader = path != null ? AofReader.open(path) : AofReader.open(takeStream(), name);
    return reader.limits(limits).reuseCommands();
  }

  private InputStream takeStream() {
    InputStream unread = stream;
    if (unread == null) {
      throw new IllegalStateException("the stream " + name + " has already been read");
    }
    stream = null;
    return new FilterInputStream(unread) {
      @Override
      public int read(byte[] target, int at, int length) throws IOException {
        if (available() == 0) {
          output.flush();
        }
        return super.read(target, at, length);
      }
    };
  }
}
