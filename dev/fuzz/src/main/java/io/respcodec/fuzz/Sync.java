package io.respcodec.fuzz;

import io.respcodec.RespProtocolException;
import io.respcodec.decode.SyncPayloadParser;
import io.respcodec.testing.Bytes;
import java.nio.ByteBuffer;
import java.util.List;

/** The parser of a primary's answer against itself under random cuts. */
public final class Sync {
  private Sync() {}

  public static void fuzzerTestOneInput(byte[] input) {
    Fuzzing.requireEqual(
        parse(Fuzzing.whole(input)), parse(Fuzzing.cut(input, Fuzzing.random(input))));
  }

  private static List<Object> parse(List<ByteBuffer> pieces) {
    var parser = new SyncPayloadParser();
    var payload = new StringBuilder();
    var commands = new StringBuilder();
    try {
      for (ByteBuffer piece : pieces) {
        SyncPayloadParser.Event event;
        do {
          event = parser.next(piece);
          payload.append(Bytes.latin1(parser.piece()));
        } while (event != SyncPayloadParser.Event.INCOMPLETE
            && event != SyncPayloadParser.Event.END);
        commands.append(Bytes.latin1(piece));
      }
      parser.endOfInput();
    } catch (RespProtocolException e) {
      return List.of(parser.status(), e.kind(), e.offset(), e.detail());
    }
    return List.of(parser.status(), payload.toString(), commands.toString(), parser.offset());
  }
}
