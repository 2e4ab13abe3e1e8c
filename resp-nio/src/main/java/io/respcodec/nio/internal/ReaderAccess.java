package io.respcodec.nio.internal;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.damage.Fault;
import io.respcodec.nio.rdb.KeyListener;
import io.respcodec.nio.rdb.RdbInput;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * What the command line needs of a public reader and users do not. The reader's class installs the
 * one instance, so there is one wherever there is a reader or its exception.
 */
public abstract class ReaderAccess {
  private static volatile @Nullable ReaderAccess instance;

  public static void install(ReaderAccess access) {
    instance = access;
  }

  public static ReaderAccess get() {
    return requireNonNull(instance, "no reader has been opened");
  }

  /** Returns the facts behind a reader's exception, or null if it is not about commands. */
  public abstract @Nullable Fault fault(IOException thrown);

  /**
   * Gives the snapshot's keys to {@code keys} as an unread reader comes to them, so that they make
   * no entries and their values can pass an item at a time.
   */
  public abstract void tap(Closeable reader, KeyListener keys);

  /** Leaves the checksum of an unread reader's first file to {@code summer}. */
  public abstract void sumWith(Closeable reader, RdbInput.Summer summer);
}
