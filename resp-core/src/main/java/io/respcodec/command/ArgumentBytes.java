package io.respcodec.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.respcodec.RespBulkString;
import io.respcodec.RespDouble;
import io.respcodec.internal.MixedArguments;
import java.util.ArrayList;
import java.util.List;

/** Turns the arguments of {@link Command#of(Object...)} into bytes. */
record ArgumentBytes(List<byte[]> arrays) implements MixedArguments.Sink {
  static byte[][] of(Object[] arguments) {
    var sink = new ArgumentBytes(new ArrayList<>(arguments.length));
    MixedArguments.write(arguments, 0, sink);
    return sink.arrays.toArray(new byte[0][]);
  }

  @Override
  public void bulk(CharSequence text) {
    arrays.add(text.toString().getBytes(UTF_8));
  }

  @Override
  public void bulk(byte[] bytes) {
    arrays.add(bytes);
  }

  @Override
  public void bulk(RespBulkString string) {
    arrays.add(string.unwrap());
  }

  @Override
  public void bulk(long number) {
    bulk(Long.toString(number));
  }

  @Override
  public void bulk(double number) {
    arrays.add(RespDouble.of(number).asBytes());
  }
}
