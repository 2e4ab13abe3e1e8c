package io.respcodec.cli.aof.select;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.TemporalAccessor;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the argument of {@code --until}. */
final class TimeConverter implements ITypeConverter<Instant> {
  @Override
  public Instant convert(String text) {
    if (text.matches("[0-9]{12,}")) {
      throw new TypeConversionException(text + " is too large for Unix seconds; milliseconds?");
    }
    if (text.matches("[0-9]+")) {
      return Instant.ofEpochSecond(Long.parseLong(text));
    }
    try {
      return iso(text);
    } catch (DateTimeException e) {
      throw new TypeConversionException(
          "expected Unix seconds or a time such as 2026-03-02T14:05:00Z but found '" + text + "'");
    }
  }

  private static Instant iso(String text) {
    TemporalAccessor time =
        new DateTimeFormatterBuilder()
            .parseCaseInsensitive()
            .append(DateTimeFormatter.ISO_LOCAL_DATE_TIME)
            .appendPattern("[XXX][X]")
            .toFormatter(Locale.ROOT)
            .withResolverStyle(ResolverStyle.STRICT)
            .parseBest(text.replaceFirst(" ", "T"), OffsetDateTime::from, LocalDateTime::from);
    if (!(time instanceof LocalDateTime local)) {
      return Instant.from(time);
    }
    List<ZoneOffset> offsets = ZoneId.systemDefault().getRules().getValidOffsets(local);
    if (offsets.size() != 1) {
      throw new TypeConversionException(
          "the clocks changed at " + text + "; add the zone, such as Z or +01:00");
    }
    return local.toInstant(offsets.get(0));
  }
}
