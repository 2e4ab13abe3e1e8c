package io.respcodec.decode;

import static io.respcodec.testing.Bytes.latin1;

import io.respcodec.ErrorReplyException;
import io.respcodec.RespValue;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Reads one reply in a seeded way, from its tree or with typed reads, and logs each result. */
final class SeededReads {
  /** Ends a mapper before it has read its whole reply. */
  static final class Stop extends IOException {
    private static final long serialVersionUID = 1;

    @Override
    public synchronized Throwable fillInStackTrace() {
      return this;
    }
  }

  final List<String> log = new ArrayList<>();
  private final Random random;
  private final boolean mapper;

  /** In a {@code mapper}, reading may stop early, and a mismatch names its position. */
  SeededReads(long seed, boolean mapper) {
    this.random = new Random(seed * 0x9E37_79B9_7F4A_7C15L);
    this.mapper = mapper;
  }

  /** Logs what {@link #read} must log, with the accessors of a tree at {@code position}. */
  void convert(RespValue value, String position) throws IOException {
    if (peeks()) {
      log.add(value.withoutAttributes().type().name());
    }
    boolean isNull = value.isNull();
    switch (choice()) {
      case 0 -> log(() -> isNull ? null : at(position, value::asString));
      case 1 -> log(() -> isNull ? null : at(position, value::asBytes));
      case 2 -> log(() -> at(position, value::asLong));
      case 3 -> log(() -> at(position, value::asDouble));
      case 4 -> log(() -> isNull ? null : strings(value, position, true));
      case 5 -> log(() -> isNull ? null : strings(value, position, false));
      case 6 -> log(() -> value);
      case 7 -> log(() -> at(position, value::asBoolean));
      case 8 -> log(() -> isNull ? null : map(value, position));
      case 9 -> log.add("skipped");
      default -> {
        if (log(() -> isNull ? -1 : at(position, value::asList).size()) instanceof Integer count) {
          for (int i = 0; i < count; i++) {
            convert(value.asList().get(i), position + "[" + i + "]");
          }
        }
      }
    }
  }

  void read(RespReader reply) throws IOException {
    if (peeks()) {
      log.add(retry(reply::peek).name());
    }
    switch (choice()) {
      case 0 -> log(reply::nextString);
      case 1 -> log(reply::nextBytes);
      case 2 -> log(reply::nextLong);
      case 3 -> log(reply::nextDouble);
      case 4 -> log(reply::nextStringList);
      case 5 -> log(reply::nextBytesList);
      case 6 -> log(reply::nextValue);
      case 7 -> log(reply::nextBoolean);
      case 8 -> log(reply::nextStringMap);
      case 9 ->
          log(
              () -> {
                reply.skipValue();
                return "skipped";
              });
      default -> {
        if (log(reply::nextCount) instanceof Integer count) {
          for (int i = 0; i < count; i++) {
            read(reply);
          }
        }
      }
    }
  }

  private boolean peeks() {
    return random.nextBoolean();
  }

  private int choice() throws Stop {
    if (mapper && random.nextInt(12) == 0) {
      throw new Stop();
    }
    return random.nextInt(18);
  }

  private List<Object> strings(RespValue value, String position, boolean text) throws IOException {
    List<Object> strings = new ArrayList<>();
    for (RespValue each : at(position, value::asList)) {
      Read<Object> read = () -> each.isNull() ? null : text ? each.asString() : each.asBytes();
      strings.add(at(position + "[" + strings.size() + "]", read));
    }
    return strings;
  }

  private Map<Object, Object> map(RespValue value, String position) throws IOException {
    var unused = at(position, value::asMap);
    List<Object> strings = strings(value, position, true);
    Map<Object, Object> map = new LinkedHashMap<>();
    for (int i = 0; i < strings.size(); i += 2) {
      map.put(strings.get(i), strings.get(i + 1));
    }
    return map;
  }

  private <T> T at(String position, Read<T> accessor) throws IOException {
    try {
      return accessor.get();
    } catch (IllegalStateException e) {
      if (!mapper || position.isEmpty()) {
        throw e;
      }
      String message = "at " + position + " of the reply: " + e.getMessage();
      throw e instanceof ErrorReplyException error
          ? new ErrorReplyException(message, error.reply())
          : new IllegalStateException(message);
    }
  }

  private Object log(Read<?> read) throws IOException {
    Object result;
    try {
      result = retry(read);
    } catch (IllegalStateException mismatch) {
      // A typed read does not build an array of odd size, so it cannot quote it.
      result = mismatch.toString().replaceFirst("(?s)(even size, but was) (an )?array.*", "$1 odd");
    }
    log.add(text(result));
    return result;
  }

  private static String text(Object result) {
    if (result instanceof List<?> list) {
      return list.stream().map(SeededReads::text).toList().toString();
    }
    return result instanceof byte[] bytes ? "bytes " + latin1(bytes) : String.valueOf(result);
  }

  static <T> T retry(Read<T> read) throws IOException {
    while (true) {
      try {
        return read.get();
      } catch (SocketTimeoutException expected) {
        // The same call resumes.
      }
    }
  }

  interface Read<T> {
    T get() throws IOException;
  }
}
