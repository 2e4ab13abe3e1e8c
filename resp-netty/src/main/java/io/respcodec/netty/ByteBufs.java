package io.respcodec.netty;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.respcodec.encode.RespWriter;
import java.nio.ByteBuffer;

/** Between Netty's buffers and the codec's. */
final class ByteBufs {
  /** A view across components is a copy, and may be taken again for each frame. */
  private static final int MAX_COPIED = 2048;

  private ByteBufs() {}

  /** Returns some or all of the readable bytes, valid until {@code in} is next used. */
  static ByteBuffer view(ByteBuf in) {
    return in.isContiguous()
        ? in.internalNioBuffer(in.readerIndex(), in.readableBytes())
        : in.nioBuffer(in.readerIndex(), Math.min(in.readableBytes(), MAX_COPIED));
  }

  /** Moves all pending output into one buffer of its size, so that no frame goes out in part. */
  static ByteBuf drain(RespWriter writer, ByteBufAllocator allocator) {
    if (writer.pendingBytes() > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(writer.pendingBytes() + " bytes do not fit a ByteBuf");
    }
    int size = (int) writer.pendingBytes();
    ByteBuf bytes = allocator.ioBuffer(size);
    try {
      writer.drainTo(bytes.internalNioBuffer(0, size));
      return bytes.writerIndex(size);
    } catch (RuntimeException | Error e) {
      bytes.release();
      throw e;
    }
  }
}
