package io.respcodec.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.StreamWriteConstraints;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.io.SerializedString;
import java.io.IOException;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** JSON Lines on standard output. */
public final class JsonLines {
  private JsonLines() {}

  /** Returns a generator. Call {@link #endLine} after each top-level value. */
  public static JsonGenerator open(Terminal terminal) throws IOException {
    return new JsonFactoryBuilder()
        .rootValueSeparator("")
        .characterEscapes(new InvisibleCharacters())
        .streamWriteConstraints(
            StreamWriteConstraints.builder().maxNestingDepth(Integer.MAX_VALUE).build())
        .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
        .disable(StreamWriteFeature.AUTO_CLOSE_CONTENT)
        .disable(StreamWriteFeature.FLUSH_PASSED_TO_STREAM)
        .build()
        .createGenerator(terminal.out());
  }

  /** Ends a line and hands it to standard output's buffer. */
  public static void endLine(JsonGenerator json) throws IOException {
    json.writeRaw('\n');
    json.flush();
  }

  /** Writes bytes as a string, or as <code>{"base64": …}</code> if they are not UTF-8. */
  public static void writeBytes(JsonGenerator json, byte[] bytes) throws IOException {
    if (Text.isUtf8(bytes)) {
      json.writeString(new String(bytes, UTF_8));
    } else {
      json.writeStartObject();
      json.writeBinaryField("base64", bytes);
      json.writeEndObject();
    }
  }

  /** JSON allows these raw, but a terminal would act on them. */
  private static final class InvisibleCharacters extends CharacterEscapes {
    private static final long serialVersionUID = 1L;

    @Override
    public int[] getEscapeCodesForAscii() {
      int[] codes = standardAsciiEscapesForJSON();
      codes[0x7F] = ESCAPE_STANDARD;
      return codes;
    }

    @Override
    public @Nullable SerializableString getEscapeSequence(int c) {
      return Text.isVisible(c)
          ? null
          : new SerializedString("\\u" + HexFormat.of().toHexDigits((char) c));
    }
  }
}
