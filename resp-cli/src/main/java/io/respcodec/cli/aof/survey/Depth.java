package io.respcodec.cli.aof.survey;

/** How far into the snapshot a survey looks. */
public enum Depth {
  /** Its structure and its checksum, which vouches for the rest. */
  CHECKSUM,
  /** Also inside each value, in bounded memory. */
  VALUES,
  /** Also for keys that come twice, and members that do in a value of any size. */
  DEEP
}
