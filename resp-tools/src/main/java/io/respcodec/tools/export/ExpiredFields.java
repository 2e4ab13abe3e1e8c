package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.tools.files.Notices;
import io.respcodec.tools.files.Phrases;
import io.respcodec.tools.servers.Edits;
import io.respcodec.tools.servers.FieldList;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the expiries of hash fields for a target that cannot, so that a field that has expired does
 * not come back for good. Such fields are deleted last, because a later command may renew one.
 */
final class ExpiredFields {
  /** Each hash's index in {@link #expiries}, whose first table stands for the other hashes. */
  final FollowedKeys hashes = new FollowedKeys();

  private final List<NameTable> expiries = new ArrayList<>(List.of(new NameTable()));
  private final long now = System.currentTimeMillis();
  private long dropped;
  private long permanent;

  /**
   * Valkey logs an increment only if the field has no expiry. That corrects an entry here for a
   * field that did not exist, which Valkey may list in an {@code HPEXPIREAT}.
   */
  boolean isFromValkey;

  /** Applies a command as the source logged it. */
  void follow(int database, String name, Command command) throws IOException {
    ExpiryArgument expiry = name.startsWith("H") ? ExpiryArgument.of(name, command, now) : null;
    if (command.size() > 2 && (expiry != null || !hashes.isUnused())) {
      followFields(database, name, command, expiry);
    }
    hashes.follow(database, name, command);
    if (name.equals("COPY") && command.size() > 2) {
      int destination = Edits.destination(name, command, database);
      long source = hashes.get(destination, command.bytes(2));
      if (source != 0) {
        expiries.get((int) source).forEach(newTable(destination, command.bytes(2))::put);
      }
    }
  }

  private void followFields(
      int database, String name, Command command, @Nullable ExpiryArgument expiry) {
    byte[] key = command.bytes(1);
    int index = (int) hashes.get(database, key);
    NameTable fields = index == 0 && expiry != null ? newTable(database, key) : expiries.get(index);
    if (expiry != null) {
      for (byte[] field : expiry.fields()) {
        if (expiry.appliesTo(fields.get(field))) {
          fields.put(field, Math.max(1, expiry.millis()));
        }
      }
    } else if (index != 0 && (name.equals("SET") || name.endsWith("STORE"))) {
      hashes.put(database, key, 0);
    } else if (index != 0) {
      losingExpiry(name, command).forEach(field -> fields.put(field, 0));
    }
  }

  /** Returns the fields that a command without a time deletes or makes permanent. */
  private List<byte[]> losingExpiry(String name, Command command) {
    return switch (name) {
      case "HDEL" -> Edits.rest(command, 2);
      case "HSET", "HMSET", "HSETNX" -> Edits.everyOther(Edits.rest(command, 2));
      case "HINCRBY" -> isFromValkey ? Edits.range(command, 2, 3) : List.of();
      case "HSETEX" ->
          FieldList.option(command, "KEEPTTL") < 0 ? FieldList.fields(command) : List.of();
      case "HPERSIST", "HGETDEL" -> FieldList.fields(command);
      default -> List.of();
    };
  }

  private NameTable newTable(int database, byte[] key) {
    hashes.put(database, key, expiries.size());
    var table = new NameTable();
    expiries.add(table);
    return table;
  }

  /** Writes an {@code HDEL} for each field whose expiry has passed. */
  void drop(CommandBuffer out, Notices notices) throws IOException {
    for (Map.Entry<Integer, NameTable> database : hashes.committed().entrySet()) {
      database.getValue().forEach((key, index) -> drop(database.getKey(), key, (int) index, out));
    }
    if (dropped + permanent > 0) {
      notices.warn(
          "the target cannot expire hash fields, so the output drops "
              + Phrases.count(dropped, "field")
              + " whose expiry has passed, and makes "
              + Phrases.count(permanent, "other field")
              + " permanent");
    }
  }

  private void drop(int database, byte[] key, int index, CommandBuffer out) throws IOException {
    NameTable.Visitor drop =
        (field, expiry) -> {
          if (expiry > now) {
            permanent++;
          } else {
            dropped++;
            out.add(database, Command.of("HDEL", key, field));
            out.commit();
          }
        };
    expiries.get(index).forEach(drop);
  }
}
