package io.respcodec.nio.rdb;

/**
 * The cause of a fault, where the tools must tell apart faults of one public kind. Messages hold
 * users' key names, so code tests this and never a message.
 */
public enum FaultReason {
  /** The kind says all that the tools need. */
  OTHER,
  /** A key, a member or an ID occurs twice, or is out of an order that forbids repeats. */
  DUPLICATE,
  /** The file ends inside a snapshot's record. */
  END_OF_FILE,
  /** Only a release candidate of a server wrote this type, and no release loads it. */
  OBSOLETE_TYPE,
  /** The type is unknown, and the snapshot has no checksum to show whether that is damage. */
  UNKNOWN_OR_DAMAGED,
  /** The gzip data around the file is damaged or stops short. */
  GZIP_DAMAGE,
  /** A manifest names a file outside its directory, by a path or through a link. */
  OUTSIDE_DIRECTORY,
  /** The byte after a line's CR is not LF. */
  CR_WITHOUT_LF,
  /** A MULTI is inside a transaction. */
  NESTED_MULTI
}
