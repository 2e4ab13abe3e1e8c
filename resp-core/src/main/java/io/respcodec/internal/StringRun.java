package io.respcodec.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespBulkString;
import io.respcodec.RespValue;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.RandomAccess;
import org.jspecify.annotations.Nullable;

/**
 * The elements of an aggregate that are all {@link ShortStrings}, kept as one copy of their bytes:
 *
 * <pre>
 * $ 1 \r \n a \r \n $ 1 0 \r \n 0 1 2 3 4 5 6 7 8 9 \r \n
 * </pre>
 *
 * Most aggregates are such, and most callers want strings or arrays from them, which come straight
 * from here with no value in between. Whatever is handed out has its own copy of its bytes, so it
 * does not keep the run alive. Immutable.
 */
public final class StringRun extends AbstractList<RespValue> implements RandomAccess {
  private static final VarHandle VALUES;
  private static final VarHandle CURSOR;

  static {
    try {
      VALUES = MethodHandles.lookup().findVarHandle(StringRun.class, "values", RespValue[].class);
      CURSOR = MethodHandles.lookup().findVarHandle(StringRun.class, "cursor", long.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("a field of this class is missing", e);
    }
  }

  /** The same in RESP2 and RESP3. Never change it. */
  public final byte[] wire;

  private final int count;

  /** Made on first use. Threads that race to do so make equal ones. */
  @SuppressWarnings("unused") // Through VALUES.
  private RespValue @Nullable [] values;

  /** The index of some string above the place of its header. Any such pair is right for ever. */
  @SuppressWarnings("unused") // Through CURSOR.
  private long cursor;

  /** Takes ownership of {@code count} strings that have been checked. */
  public StringRun(byte[] wire, int count) {
    this.wire = wire;
    this.count = count;
  }

  @Override
  public int size() {
    return count;
  }

  /**
   * Returns a string as a value. A first pass in order keeps none of them, so the JIT often needs
   * no object for one. Any other use makes them all, once.
   */
  @Override
  public RespValue get(int index) {
    long place = (long) CURSOR.getOpaque(this);
    if (index != (int) (place >>> 32) || index == count) {
      return values()[index];
    }
    int length = length(wire, (int) place);
    int start = start((int) place, length);
    CURSOR.setOpaque(this, ((index + 1L) << 32) | (start + length + 2));
    return RespBulkString.wrap(Copies.of(wire, start, length));
  }

  /** Keeps none of the values, and has its place in a register, unlike {@link #get}. */
  @Override
  public Iterator<RespValue> iterator() {
    return new Iterator<>() {
      private int at;

      @Override
      public boolean hasNext() {
        return at < wire.length;
      }

      @Override
      public RespValue next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        int length = length(wire, at);
        int start = start(at, length);
        at = start + length + 2;
        return RespBulkString.wrap(Copies.of(wire, start, length));
      }
    };
  }

  private RespValue[] values() {
    var made = (RespValue[]) VALUES.getAcquire(this);
    if (made == null) {
      made = values(wire, count);
      VALUES.setRelease(this, made);
    }
    return made;
  }

  /** Returns the first {@code count} strings of {@code wire} as values. */
  public static RespValue[] values(byte[] wire, int count) {
    var values = new RespValue[count];
    for (int i = 0, at = 0; i < count; i++) {
      int length = length(wire, at);
      int start = start(at, length);
      values[i] = RespBulkString.wrap(Copies.of(wire, start, length));
      at = start + length + 2;
    }
    return values;
  }

  public List<byte @Nullable []> toBytes() {
    List<byte @Nullable []> list = new ArrayList<>(count);
    for (int at = 0; at < wire.length; ) {
      int length = length(wire, at);
      int start = start(at, length);
      list.add(Copies.of(wire, start, length));
      at = start + length + 2;
    }
    return list;
  }

  public List<@Nullable String> toStrings() {
    List<@Nullable String> list = new ArrayList<>(count);
    boolean ascii = Words.isAscii(wire);
    for (int at = 0; at < wire.length; ) {
      int length = length(wire, at);
      int start = start(at, length);
      list.add(ascii ? Copies.ascii(wire, start, length) : new String(wire, start, length, UTF_8));
      at = start + length + 2;
    }
    return list;
  }

  private static int length(byte[] wire, int header) {
    return ShortStrings.length(wire[header + 1], wire[header + 2]);
  }

  private static int start(int header, int length) {
    return header + ShortStrings.headerSize(length);
  }
}
