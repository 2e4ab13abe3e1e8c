package io.respcodec.nio.aof;

import io.respcodec.nio.rdb.RdbChecksum;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.zip.Checksum;

/** The CRC-64 that ends an RDB snapshot and a {@code DUMP} payload. It is not thread-safe. */
public final class Crc64 implements Checksum {
  private long crc;

  /** Creates a checksum in its initial state. */
  public Crc64() {}

  @Override
  public void update(int b) {
    crc = RdbChecksum.update(crc, b);
  }

  @Override
  public void update(byte[] bytes, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    crc = RdbChecksum.update(crc, bytes, offset, length);
  }

  @Override
  public void update(ByteBuffer buffer) {
    Checksum.super.update(buffer);
  }

  /** Returns the checksum, which RDB files store in little-endian order. */
  @Override
  public long getValue() {
    return crc;
  }

  @Override
  public void reset() {
    crc = 0;
  }
}
