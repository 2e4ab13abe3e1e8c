package io.respcodec.command;

import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespMap;
import io.respcodec.RespValue;
import io.respcodec.RespVersion;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What a server says about itself in reply to {@link Hello}. Immutable. */
public final class ServerInfo {
  private static final List<String> USUAL_FIELDS =
      List.of("server", "version", "proto", "id", "mode", "role", "modules");

  private final RespMap fields;
  private final String server;
  private final String serverVersion;
  private final RespVersion protocol;

  private ServerInfo(RespMap fields, RespVersion unstated) {
    this.fields = fields;
    server = text("server");
    serverVersion = text("version");
    String proto = text("proto");
    protocol =
        proto.matches("\\d{1,9}")
            ? (Integer.parseInt(proto) < 3 ? RespVersion.RESP2 : RespVersion.RESP3)
            : unstated;
  }

  /**
   * Describes a standalone primary with no modules, in the fields and order that Redis uses.
   *
   * @param server the software's name, such as {@code redis}
   * @param serverVersion the software's version, such as {@code 7.0.15}. Some clients use the
   *     version to decide which commands to send.
   * @param connectionId the id of the connection that sent {@code HELLO}
   */
  public static ServerInfo of(String server, String serverVersion, long connectionId) {
    Map<RespValue, RespValue> fields = new LinkedHashMap<>();
    fields.put(RespBulkString.of("server"), RespBulkString.of(server));
    fields.put(RespBulkString.of("version"), RespBulkString.of(serverVersion));
    fields.put(RespBulkString.of("proto"), RespInteger.of(2));
    fields.put(RespBulkString.of("id"), RespInteger.of(connectionId));
    fields.put(RespBulkString.of("mode"), RespBulkString.of("standalone"));
    fields.put(RespBulkString.of("role"), RespBulkString.of("master"));
    fields.put(RespBulkString.of("modules"), RespArray.of());
    return new ServerInfo(RespMap.of(fields), RespVersion.RESP2);
  }

  /**
   * Reads a reply to {@code HELLO}. If it has no {@code proto} field, a map means RESP3 and an
   * array RESP2.
   */
  static ServerInfo read(RespValue reply) {
    RespValue value = reply.withoutAttributes();
    if (value instanceof RespMap map) {
      return new ServerInfo(map, RespVersion.RESP3);
    }
    if (value instanceof RespArray array && array.size() % 2 == 0) {
      RespMap map = array.asMap();
      if (map.size() == 0 || USUAL_FIELDS.stream().anyMatch(field -> map.get(field) != null)) {
        return new ServerInfo(map, RespVersion.RESP2);
      }
    }
    // The message leaves the reply out, because a peer that echoes would put the password in it.
    throw new IllegalStateException(
        "expected a HELLO reply, with fields such as server and proto, but found another "
            + reply.type());
  }

  /** Returns a copy with one field replaced or added, such as {@code role} or {@code mode}. */
  public ServerInfo with(String field, RespValue value) {
    Map<RespValue, RespValue> changed = new LinkedHashMap<>();
    fields.toStringMap().forEach((name, old) -> changed.put(RespBulkString.of(name), old));
    changed.put(RespBulkString.of(field), value);
    return new ServerInfo(RespMap.of(changed), protocol);
  }

  ServerInfo withVersion(RespVersion version) {
    return with("proto", RespInteger.of(version.number()));
  }

  /** Returns the software's name; empty if the reply has none. */
  public String server() {
    return server;
  }

  /** Returns the software's version; empty if the reply has none. */
  public String serverVersion() {
    return serverVersion;
  }

  /** Returns the protocol version that the connection uses from this reply on. */
  public RespVersion protocol() {
    return protocol;
  }

  /**
   * Returns every field. Redis also sends {@code id}, {@code mode}, {@code role} (not on a
   * sentinel) and {@code modules}.
   */
  public RespMap fields() {
    return fields;
  }

  @Override
  public String toString() {
    return fields.toString();
  }

  private String text(String field) {
    RespValue value = fields.get(field);
    if (value == null) {
      return "";
    }
    return switch (value.withoutAttributes().type()) {
      case INTEGER -> Long.toString(value.asLong());
      case SIMPLE_STRING, BULK_STRING, VERBATIM_STRING, DOUBLE -> value.asString();
      default -> "";
    };
  }
}
