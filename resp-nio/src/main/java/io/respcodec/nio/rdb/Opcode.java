package io.respcodec.nio.rdb;

/** The first bytes of the RDB records that are not values, with the servers' names for them. */
public final class Opcode {
  // Only Redis Enterprise writes these two. Each is followed by one number, which holds no data.
  static final int RAM_LRU = 107;
  static final int SLOT_NUM = 121;

  /** Redis uses this byte for a module's metadata on a key. */
  static final int KEY_META = 243;

  /** Valkey uses the same byte for a slot migration that is under way. */
  static final int SLOT_IMPORT = 243;

  static final int SLOT_INFO = 244;
  static final int FUNCTION2 = 245;
  static final int MODULE_AUX = 247;
  static final int IDLE = 248;
  static final int FREQ = 249;
  public static final int AUX = 250;
  public static final int RESIZEDB = 251;
  public static final int EXPIRETIME_MS = 252;
  public static final int EXPIRETIME = 253;
  public static final int SELECTDB = 254;
  public static final int EOF = 255;

  /** The lowest opcode of Redis and Valkey that we can read. Lower bytes are value types. */
  static final int FIRST = KEY_META;

  private Opcode() {}
}
