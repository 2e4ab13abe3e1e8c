package io.respcodec.cli.terminal;

import io.respcodec.RespLimits;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that set the limits of replies and commands alike. */
public final class LimitOptions {
  private static final Pattern SETTING = Pattern.compile("RespLimits\\.(max\\w+)");

  @Option(
      names = "--max-bulk-length",
      paramLabel = "SIZE",
      converter = Size.class,
      order = 90,
      description =
          "The longest string, as the server's proto-max-bulk-len (default: 512mb; at most 2gb). Sizes have the units of redis.conf.")
  private long maxBulkLength = RespLimits.DEFAULT.maxBulkLength();

  @Option(
      names = "--max-frame-length",
      paramLabel = "SIZE",
      converter = Size.class,
      order = 91,
      description = "The longest value or command (default: 1gb, or twice the longest string).")
  private long maxFrameLength;

  public RespLimits limits() {
    long usual = Math.max(RespLimits.DEFAULT.maxFrameLength(), 2L * arraySize(maxBulkLength));
    return RespLimits.builder()
        .maxBulkLength(arraySize(maxBulkLength))
        .maxFrameLength(maxFrameLength > 0 ? maxFrameLength : usual)
        .build();
  }

  /** Rewrites the settings that a library message names as this command's flags. */
  public static String withFlags(String message) {
    return SETTING
        .matcher(message)
        .replaceAll(
            setting -> "--" + setting.group(1).replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT))
        .replace("raise --max-elements", "a fixed limit");
  }

  /** Returns the size, or the longest array if that is less. */
  public static int arraySize(long size) {
    return (int) Math.min(size, RespLimits.DEFAULT.maxElements());
  }

  /** A number with a unit as redis.conf has them: {@code 1k} is 1000 and {@code 1kb} is 1024. */
  public static final class Size implements ITypeConverter<Long> {
    private static final Pattern SYNTAX = Pattern.compile("0*([1-9]\\d{0,17})(?:([kmg])(i?b)?|b)?");

    @Override
    public Long convert(String text) {
      Matcher parts = SYNTAX.matcher(text.toLowerCase(Locale.ROOT));
      if (!parts.matches()) {
        throw new TypeConversionException(
            "expected a number above 0, such as 4096, 64kb or 1gb, but found '" + text + "'");
      }
      int power = parts.group(2) == null ? 0 : "kmg".indexOf(parts.group(2)) + 1;
      return (long)
          (Long.parseLong(parts.group(1)) * Math.pow(parts.group(3) == null ? 1000 : 1024, power));
    }
  }
}
