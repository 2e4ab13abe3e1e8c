package io.respcodec;

import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Limits on the size of the input that a parser or tokenizer accepts. Instances are immutable. You
 * can give a parser different limits at any time.
 *
 * <p>Three limits cannot be changed. The text of a length or an integer may have at most 20 bytes.
 * The text of a double may have 8 KiB, and the text of a big number 64 KiB.
 */
public final class RespLimits {
  /** The longest array that every JVM allocates. */
  private static final int MAX_ARRAY = Integer.MAX_VALUE - 8;

  /** Limits that allow everything that a server with default settings sends or accepts. */
  public static final RespLimits DEFAULT = builder().build();

  /**
   * The limits that Redis applies before a client has authenticated: 10 arguments of 16 KiB each. A
   * request over these limits gets Redis's "unauthenticated" protocol error. As in Redis, these two
   * limits do not apply to inline requests.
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

  /**
   * Returns the maximum length in bytes of a bulk string, bulk error, verbatim string or command
   * argument.
   */
  public int maxBulkLength() {
    return maxBulkLength;
  }

  /** Returns the maximum length in bytes of a simple string or simple error. */
  public int maxLineLength() {
    return maxLineLength;
  }

  /** Returns the maximum length in bytes of an inline command, not counting its LF. */
  public int maxInlineLength() {
    return maxInlineLength;
  }

  /** Returns how deep aggregates may nest. A flat array has depth 1, and attributes add a level. */
  public int maxDepth() {
    return maxDepth;
  }

  /**
   * Returns the maximum number of elements in one aggregate or command. A key and its value count
   * as two elements.
   */
  public int maxElements() {
    return maxElements;
  }

  /**
   * Returns the maximum length in bytes of a frame, which is one whole request or reply. This limit
   * does not apply to {@code RespTokenizer}, which never holds a frame in memory.
   */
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
   * Builds limits. A setter throws {@link IllegalArgumentException} for a value below 1. A setter
   * that takes an {@code int} also refuses a value above 2<sup>31</sup> − 9, which is the maximum
   * size of a Java array.
   */
  public static final class Builder {
    private int maxBulkLength = 512 << 20;
    private int maxLineLength = 512 << 20;
    private int maxInlineLength = 64 << 10;
    private int maxDepth = 512;
    private int maxElements = MAX_ARRAY;
    private long maxFrameLength = 1 << 30;

    private Builder() {}

    /**
     * Sets the maximum length of a bulk string. The default is 512 MiB, like Redis's {@code
     * proto-max-bulk-len}.
     */
    public Builder maxBulkLength(int bytes) {
      maxBulkLength = checked("maxBulkLength", bytes);
      return this;
    }

    /**
     * Sets the maximum length of a simple string or simple error. The default is 512 MiB, because
     * {@code MONITOR} sends whole values as one line.
     */
    public Builder maxLineLength(int bytes) {
      maxLineLength = checked("maxLineLength", bytes);
      return this;
    }

    /** Sets the maximum length of an inline command. The default is 64 KiB, as in Redis. */
    public Builder maxInlineLength(int bytes) {
      maxInlineLength = checked("maxInlineLength", bytes);
      return this;
    }

    /**
     * Sets how deep aggregates may nest. The default is 512, because replies that hold JSON
     * documents can be deeply nested.
     */
    public Builder maxDepth(int levels) {
      maxDepth = checked("maxDepth", levels);
      return this;
    }

    /**
     * Sets the maximum number of elements in one aggregate or command. The default is
     * 2<sup>31</sup> − 9, which is the maximum size of a Java array.
     */
    public Builder maxElements(int count) {
      maxElements = checked("maxElements", count);
      return this;
    }

    /**
     * Sets the maximum length of one whole request or reply. The default is 1 GiB, like Redis's
     * {@code client-query-buffer-limit}. Even with a higher limit, a command must be under 2 GiB,
     * because it is held in one array.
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
