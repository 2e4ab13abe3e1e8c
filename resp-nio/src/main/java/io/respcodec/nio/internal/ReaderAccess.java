package io.respcodec.nio.internal;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofEntry;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import io.respcodec.nio.aof.ValueVisitor;
import io.respcodec.nio.damage.Fault;
import io.respcodec.nio.disk.FileBytes;
import io.respcodec.nio.rdb.FaultReason;
import io.respcodec.nio.rdb.KeyListener;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The parts of {@code AofReader} that the tools need and users do not. The reader's class installs
 * the one instance when it is loaded.
 */
public abstract class ReaderAccess {
  private static volatile @Nullable ReaderAccess instance;

  /** Takes entries. */
  public interface EntrySink {
    void accept(AofEntry entry) throws IOException;
  }

  /** Takes a warning about a record that can be read here, but that some servers refuse. */
  public interface WarningListener {
    void warn(String fileName, long offset, String sentence);
  }

  public static void install(ReaderAccess access) {
    instance = access;
  }

  public static ReaderAccess get() {
    return requireNonNull(instance, "no reader has been opened");
  }

  /** Returns the facts behind a reader's exception, or null if it is not about commands. */
  public abstract @Nullable Fault fault(AofException thrown);

  /**
   * Gives the snapshot's keys to {@code keys} as an unread reader comes to them, so that they make
   * no entries and their values can pass an item at a time. Gives {@code warnings} each of the
   * reader's warnings but that of a newer RDB version.
   */
  public abstract void tap(AofReader reader, KeyListener keys, WarningListener warnings);

  /** Returns the cause of a reader's exception, more finely than its kind does. */
  public abstract FaultReason reason(AofException thrown);

  /**
   * Returns where the snapshot ends if it cannot be read but its checksum holds, and otherwise -1.
   * After such a fault, {@code resume()} goes on with the commands that follow the snapshot.
   */
  public abstract long intactEnd(AofException thrown);

  /** Opens the files that {@code text} names, as if it were the content of {@code manifest}. */
  public abstract AofReader open(Path manifest, byte[] text) throws IOException;

  /**
   * Returns a listener for a tap to pass keys on to. It gives each value to {@code visitor}, and
   * then gives the {@code SnapshotKey} to {@code keys}.
   */
  public abstract KeyListener visiting(AofReader reader, ValueVisitor visitor, EntrySink keys);

  /**
   * Returns the bytes of the file on disk that the reader is in, even if a rewrite has deleted it.
   * They are valid until the reader leaves that file, and the caller does not close them.
   */
  public abstract FileBytes currentBytes(AofReader reader) throws IOException;

  /** Makes an unread reader accept the snapshot of its first file whatever checksum it stores. */
  public abstract void skipChecksum(AofReader reader);
}
