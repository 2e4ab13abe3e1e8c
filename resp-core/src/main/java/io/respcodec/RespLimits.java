package io.respcodec;

import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * How much a reader accepts. Immutable; a reader can be given other limits at any time.
 *
 * <p>Three limits are fixed: the text of a length or integer is at most 20 bytes, of a double 8
 * KiB, and of a big number 64 KiB.
 */
public final class RespLimits {
  /** The longest array that every JVM allocates. */
  private static final int MAX_ARRAY = Integer.MAX_VALUE - 8;

  /** Accepts whatever a server with default settings sends or takes. */
  public static final RespLimits DEFAULT = builder().build();

  /**
   * What Redis takes from a client that has yet to authenticate: 10 arguments of 16 KiB. A request
   * over these gets the server's {@code unauthenticated …} replies. As in Redis, the two do not
   * bound an inline request.
   */
  public static final RespLimits UNAUTHENTICATED =
      builder().maxElements(10).maxBulkLength(16384).build();

  private final int maxBulkLength;
  private final int maxLineLength;
  private final int maxInlineLength;
  private final int maxDepth;
  private final int maxElements;
  private final long maxFrameLength;

  private RespLimits(Builder builder) {
    maxBulkLength = builder.maxBulkLength;
    maxLineLength = builder.maxLineLength;
    maxInlineLength = builder.maxInlineLength;
    maxDepth = builder.maxDepth;
    maxElements = builder.maxElements;
    maxFrameLength = builder.maxFrameLength;
  }

  /** Returns a builder that starts from the defaults. */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns a builder that starts from these limits. */
  public Builder toBuilder() {
    return builder()
        .maxBulkLength(maxBulkLength)
        .maxLineLength(maxLineLength)
        .maxInlineLength(maxInlineLength)
        .maxDepth(maxDepth)
        .maxElements(maxElements)
        .maxFrameLength(maxFrameLength);
  }

  /** Returns the most bytes in a bulk string, bulk error, verbatim string or command argument. */
  public int maxBulkLength() {
    return maxBulkLength;
  }

  /** Returns the most bytes in a simple string or simple error. */
  public int maxLineLength() {
    return maxLineLength;
  }

  /** Returns the most bytes before the LF of an inline command. */
  public int maxInlineLength() {
    return maxInlineLength;
  }

  /** Returns how deep aggregates may nest. A flat array has depth 1, and attributes add a level. */
  public int maxDepth() {
    return maxDepth;
  }

  /** Returns the most elements in one aggregate or command. A pair counts as two. */
  public int maxElements() {
    return maxElements;
  }

  /** Returns the most wire bytes in a frame that a reader holds. The tokenizer holds none. */
  public long maxFrameLength() {
    return maxFrameLength;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RespLimits that && settings().equals(that.settings());
  }

  @Override
  public int hashCode() {
    return settings().hashCode();
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "RespLimits[maxBulkLength=%d, maxLineLength=%d, maxInlineLength=%d, maxDepth=%d,"
            + " maxElements=%d, maxFrameLength=%d]",
        settings().toArray());
  }

  private List<Number> settings() {
    return List.of(
        maxBulkLength, maxLineLength, maxInlineLength, maxDepth, maxElements, maxFrameLength);
  }

  /**
   * Builds limits. A setter throws {@link IllegalArgumentException} for a value below 1, or for an
   * {@code int} above 2<sup>31</sup> − 9, the size of a Java array.
   */
  public static final class Builder {
    private int maxBulkLength = 512 << 20;
    private int maxLineLength = 512 << 20;
    private int maxInlineLength = 64 << 10;
    private int maxDepth = 512;
    private int maxElements = MAX_ARRAY;
    private long maxFrameLength = 1 << 30;

    private Builder() {}

    /** The default is 512 MiB, the server's {@code proto-max-bulk-len}. */
    public Builder maxBulkLength(int bytes) {
      maxBulkLength = checked("maxBulkLength", bytes);
      return this;
    }

    /** The default is 512 MiB, because {@code MONITOR} sends whole values as one line. */
    public Builder maxLineLength(int bytes) {
      maxLineLength = checked("maxLineLength", bytes);
      return this;
    }

    /** The default is 64 KiB, the server's own. */
    public Builder maxInlineLength(int bytes) {
      maxInlineLength = checked("maxInlineLength", bytes);
      return this;
    }

    /** The default is 512, because JSON documents come back nested. */
    public Builder maxDepth(int levels) {
      maxDepth = checked("maxDepth", levels);
      return this;
    }

    /** The default is 2<sup>31</sup> − 9, the size of a Java array. */
    public Builder maxElements(int count) {
      maxElements = checked("maxElements", count);
      return this;
    }

    /**
     * The default is 1 GiB, the server's {@code client-query-buffer-limit}. A command is held in
     * one array, so it stays under 2 GiB whatever this allows.
     */
    public Builder maxFrameLength(long bytes) {
      if (bytes < 1) {
        throw new IllegalArgumentException("maxFrameLength must be at least 1 but was " + bytes);
      }
      maxFrameLength = bytes;
      return this;
    }

    /** Returns the limits. */
    public RespLimits build() {
      return new RespLimits(this);
    }

    private static int checked(String setting, int value) {
      if (value < 1 || value > MAX_ARRAY) {
        throw new IllegalArgumentException(
            setting + " must be from 1 to " + MAX_ARRAY + " but was " + value);
      }
      return value;
    }
  }
}
