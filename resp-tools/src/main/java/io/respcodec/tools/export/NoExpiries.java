package io.respcodec.tools.export;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.Crc64;
import io.respcodec.nio.rdb.Payload;
import io.respcodec.nio.rdb.RdbType;
import io.respcodec.nio.rdb.Slice;
import io.respcodec.nio.rdb.ValueListener;
import io.respcodec.tools.servers.Edits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Takes the expiries out of commands. An instance receives a hash whose fields expire, and stores
 * it again as an ordinary hash.
 */
final class NoExpiries implements ValueListener {
  private final ByteArrayOutputStream pairs = new ByteArrayOutputStream();
  private int count;

  /** Returns the command without its expiries, or null if it does nothing but set one. */
  static @Nullable Command of(String name, Command command) throws IOException {
    Command plain = ReplayStream.hidesFieldExpiries(command) ? withOrdinaryHash(command) : command;
    ExpiryArgument expiry = ExpiryArgument.of(name, plain, 0);
    return expiry == null ? plain : expiry.withoutTime();
  }

  private static Command withOrdinaryHash(Command restore) throws IOException {
    var hash = new NoExpiries();
    Payload.read(restore, key -> hash);
    ByteArrayOutputStream payload = hash.stored(null);
    payload.write(restore.bytes(3), restore.length(3) - 2 - Long.BYTES, 2); // The RDB version.
    var crc = new Crc64();
    crc.update(payload.toByteArray());
    payload.write(ByteBuffer.allocate(8).putLong(Long.reverseBytes(crc.getValue())).array());
    return Command.of(Edits.range(restore, 0, 3), payload.toByteArray(), Edits.rest(restore, 4));
  }

  @Override
  public void field(Slice field, Slice value, long expiryMillis) {
    count++;
    writeString(field, pairs);
    writeString(value, pairs);
  }

  /** Returns the type byte, the key's name unless it is null, and the value. */
  ByteArrayOutputStream stored(@Nullable Slice name) throws IOException {
    var out = new ByteArrayOutputStream();
    out.write(RdbType.HASH.code());
    if (name != null) {
      writeString(name, out);
    }
    out.writeBytes(Payload.length(count));
    pairs.writeTo(out);
    return out;
  }

  private static void writeString(Slice string, ByteArrayOutputStream out) {
    out.writeBytes(Payload.length(string.length()));
    out.write(string.array(), string.offset(), string.length());
  }
}
