package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.respcodec.encode.RespWriter;
import java.nio.ByteBuffer;

/** Moves bytes between Netty's buffers and the codec. */
final class ByteBufs {
  /** A view of a composite buffer is a copy, so it is taken a little at a time. */
  private static final int MAX_COPIED = 2048;

  private ByteBufs() {}

  /** Returns some or all of the readable bytes. The view is valid until {@code in} is changed. */
  static ByteBuffer view(ByteBuf in) {
    return in.isContiguous()
        ? in.internalNioBuffer(in.readerIndex(), in.readableBytes())
        : in.nioBuffer(in.readerIndex(), Math.min(in.readableBytes(), MAX_COPIED));
  }

  /** Moves the first {@code size} bytes of the writer's output into a new buffer. */
  static ByteBuf drain(RespWriter writer, int size, ByteBufAllocator allocator) {
    ByteBuf bytes = allocator.ioBuffer(size);
    try {
      ByteBuffer room = bytes.internalNioBuffer(0, size);
      writer.drainTo(room);
      return bytes.writerIndex(size - room.remaining());
    } catch (RuntimeException | Error e) {
      bytes.release();
      throw e;
    }
  }
}
