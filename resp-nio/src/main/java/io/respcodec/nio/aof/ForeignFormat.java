package io.respcodec.nio.aof;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

/** Compressed formats that the reader cannot unpack, but recognizes so that it can say how to. */
enum ForeignFormat {
  ZSTD("(\265/\375", "compressed with zstd; unpack it with zstd -d"),
  LZ4("\4\"M\30", "compressed with LZ4; unpack it with lz4 -d"),
  XZ("\3757zXZ\0", "compressed with xz; unpack it with xz -d"),
  BZIP2("BZh", "compressed with bzip2; unpack it with bzip2 -d"),
  ZIP("PK\3\4", "a zip archive; unpack it with unzip"),
  VALKEY_LZ4("VCS\1\1", container("LZ4") + "tail -c +8 FILE | lz4 -d"),
  VALKEY_ZSTD("VCS\1\2", container("zstd") + "tail -c +8 FILE | zstd -d"),
  VALKEY_OTHER(
      "VCS",
      "in Valkey's compressed VCS container; have the server rewrite it with rdbcompression yes");

  private final String magic;
  private final String description;

  ForeignFormat(String magic, String description) {
    this.magic = magic;
    this.description = description;
  }

  private static String container(String codec) {
    return "in the VCS container of Valkey 9.2, compressed with " + codec + "; unpack a copy with ";
  }

  /** Throws if {@code file}, which starts with {@code head}, is in one of these. */
  static void refuse(AofFile file, byte[] head) throws AofException {
    String text = new String(head, ISO_8859_1);
    for (ForeignFormat format : values()) {
      if (text.startsWith(format.magic)) {
        String detail = "the file is " + format.description;
        throw new AofException(AofException.Kind.UNSUPPORTED, file.name(), 0, 0, detail, head);
      }
    }
  }
}
