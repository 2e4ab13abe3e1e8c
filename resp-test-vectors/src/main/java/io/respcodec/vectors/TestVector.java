package io.respcodec.vectors;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A test case: some input bytes, with either the expected value or the expected error. Immutable.
 *
 * <pre>{@code
 * for (TestVector vector : TestVector.all()) {
 *   vector.value().ifPresent(expected -> check(vector.bytes(), expected));
 * }
 * }</pre>
 */
public final class TestVector {
  /**
   * An expected value.
   *
   * @param type such as {@code bulk-string}, {@code null-array} or {@code map}
   * @param text a scalar's bytes as Latin-1, with one character for each byte; empty for a null or
   *     an aggregate
   * @param children the elements of an aggregate. A map has alternating keys and values. An
   *     attributed value has two children: the map of attributes, and then the value.
   */
  public record Value(String type, String text, List<Value> children) {
    /** Copies the children. */
    public Value {
      children = List.copyOf(children);
    }

    /** Returns a scalar's bytes. */
    public byte[] bytes() {
      return text.getBytes(ISO_8859_1);
    }
  }

  /**
   * An expected error.
   *
   * @param kind {@code MALFORMED}, {@code LIMIT} or {@code TRUNCATED}
   * @param offset the offset of the first invalid byte; for truncation, the input's length
   */
  public record Failure(String kind, long offset) {}

  private final Map<?, ?> fields;

  private TestVector(Map<?, ?> fields) {
    this.fields = fields;
  }

  /** Returns every vector, in the order of the file. */
  public static List<TestVector> all() {
    try (InputStream in = requireNonNull(TestVector.class.getResourceAsStream("vectors.json"))) {
      var vectors = (List<?>) Json.parse(new String(in.readAllBytes(), UTF_8));
      return vectors.stream().map(fields -> new TestVector((Map<?, ?>) fields)).toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns a unique name, which starts with the vector's source or group. */
  public String name() {
    return text(fields, "name");
  }

  /**
   * Returns the protocol version in which to read the input: 2 or 3. Input that is valid in RESP2
   * is also valid in RESP3.
   */
  public int version() {
    return Integer.parseInt(text(fields, "version"));
  }

  /** Returns a copy of the input. */
  public byte[] bytes() {
    return text(fields, "bytes").getBytes(ISO_8859_1);
  }

  /** Returns whether this is an inline request, which only a server's parser reads. */
  public boolean inline() {
    return text(fields, "inline").equals("true");
  }

  /** Returns whether encoding the value in this version should give exactly these bytes. */
  public boolean canonical() {
    return text(fields, "canonical").equals("true");
  }

  /** Returns the expected value, or empty if the input is invalid. */
  public Optional<Value> value() {
    return Optional.ofNullable((Map<?, ?>) fields.get("value")).map(TestVector::valueOf);
  }

  /** Returns the expected error, or empty if the input is valid. */
  public Optional<Failure> failure() {
    return Optional.ofNullable((Map<?, ?>) fields.get("error"))
        .map(error -> new Failure(text(error, "kind"), Long.parseLong(text(error, "offset"))));
  }

  @Override
  public String toString() {
    return name();
  }

  private static Value valueOf(Map<?, ?> value) {
    List<?> children = value.get("children") instanceof List<?> list ? list : List.of();
    return new Value(
        text(value, "type"),
        text(value, "text"),
        children.stream().map(child -> valueOf((Map<?, ?>) child)).toList());
  }

  private static String text(Map<?, ?> object, String field) {
    return object.get(field) instanceof String text ? text : "";
  }
}
