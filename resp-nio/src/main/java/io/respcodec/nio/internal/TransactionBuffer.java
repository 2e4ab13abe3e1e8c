package io.respcodec.nio.internal;

import java.util.ArrayList;
import java.util.List;

/**
 * Holds the entries of a transaction back until its {@code EXEC}, so that a transaction that never
 * ends is never applied.
 *
 * @param <T> the type of the entries, which must stay valid when the reader moves on
 */
public final class TransactionBuffer<T> {
  private List<T> held = new ArrayList<>();

  /**
   * Adds an entry of a transaction. Returns the whole transaction if the entry is its {@code EXEC},
   * and otherwise an empty list. A {@code MULTI} discards a transaction that was left unfinished.
   */
  public List<T> add(T entry, boolean isMulti, boolean isExec) {
    if (isMulti) {
      held.clear();
    }
    held.add(entry);
    return isExec ? take() : List.of();
  }

  /** Removes and returns the entries that are being held. */
  public List<T> take() {
    List<T> taken = held;
    held = new ArrayList<>();
    return taken;
  }
}
