package io.respcodec.nio.rdb;

import io.respcodec.command.Command;
import io.respcodec.encode.RespWriter;
import java.io.IOException;
import java.util.Arrays;

/** A reusable buffer in which a command is built. Argument 0 is its name. */
public final class CommandDraft {
  private static final int FIRST_ROOM = 1 << 10;
  private static final int KEPT_ROOM = 4 << 20;

  private final Slice digits = new Slice();
  private byte[] bytes = new byte[FIRST_ROOM];

  /** Argument {@code i} lies between the bounds {@code i} and {@code i + 1}. */
  private int[] bounds = new int[16];

  private int size;
  private boolean basic;

  public int size() {
    return size;
  }

  int byteCount() {
    return bounds[size];
  }

  /** Returns whether every server since Redis 5 takes this as it is. */
  public boolean isBasic() {
    return basic;
  }

  /** Starts again, with a command's name. */
  CommandDraft start(String name) {
    return clear(false).add(name);
  }

  /** Starts again, as a command that {@linkplain #isBasic() every server takes}. */
  CommandDraft startBasic(Slice name) {
    return clear(true).add(name);
  }

  private CommandDraft clear(boolean isBasic) {
    size = 0;
    basic = isBasic;
    if (bytes.length > KEPT_ROOM) {
      bytes = new byte[FIRST_ROOM];
    }
    return this;
  }

  CommandDraft add(Slice argument) {
    int at = reserve(argument.length);
    System.arraycopy(argument.array, argument.offset, bytes, at, argument.length);
    return this;
  }

  CommandDraft add(String ascii) {
    int at = reserve(ascii.length());
    for (int i = 0; i < ascii.length(); i++) {
      bytes[at + i] = (byte) ascii.charAt(i);
    }
    return this;
  }

  CommandDraft add(long number) {
    digits.number(number);
    return add(digits);
  }

  CommandDraft add(StreamId id) {
    return add(id.toString());
  }

  /** Points {@code view} at an argument, and returns it. */
  Slice get(int index, Slice view) {
    view.view(bytes, bounds[index], bounds[index + 1] - bounds[index]);
    return view;
  }

  /** Adds an argument of {@code length} bytes, and returns where they go. */
  private int reserve(int length) {
    int at = bounds[size];
    int end = Math.addExact(at, length);
    if (end > bytes.length) {
      bytes = Arrays.copyOf(bytes, (int) Math.max(end, Math.min(2L * at, RdbInput.LARGEST)));
    }
    if (size + 1 == bounds.length) {
      bounds = Arrays.copyOf(bounds, 2 * bounds.length);
    }
    bounds[++size] = end;
    return at;
  }

  void saveTo(Spool spool) throws IOException {
    spool.add(size);
    for (int i = 0; i < size; i++) {
      spool.add(bounds[i + 1] - bounds[i]);
    }
    spool.add(bytes, byteCount());
  }

  /** Becomes the command that was saved at {@code from}, and returns where that ends. */
  long load(Spool spool, long from, boolean isBasic) throws IOException {
    long at = from + Long.BYTES;
    clear(isBasic);
    for (long left = spool.get(from); left > 0; left--, at += Long.BYTES) {
      reserve((int) spool.get(at));
    }
    spool.get(at, bytes, byteCount());
    return at + byteCount();
  }

  public Command toCommand() {
    byte[][] all = new byte[size][];
    for (int i = 0; i < size; i++) {
      all[i] = Arrays.copyOfRange(bytes, bounds[i], bounds[i + 1]);
    }
    return Command.of(all);
  }

  public void writeTo(RespWriter out) {
    out.arrayHeader(size);
    for (int i = 0; i < size; i++) {
      out.bulk(bytes, bounds[i], bounds[i + 1] - bounds[i]);
    }
  }
}
