package io.respcodec.bench;

import io.respcodec.RespVersion;
import io.respcodec.testing.Project;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The frames of one workload, each with the shape that its reader expects. */
final class Recording {
  /** What a client knows about a reply from the command that it sent. */
  enum Shape {
    STRING,
    INTEGER,
    STRINGS,
    /** The strings, integers and nulls that answer {@code EXEC}. */
    RESULTS,
    SCORES,
    SCAN,
    ENTRIES
  }

  @SuppressWarnings("ArrayRecordComponent") // Frames are never compared.
  record Frame(Shape shape, byte[] bytes) {}

  final RespVersion version;
  final List<Frame> frames;
  final Shape[] shapes;
  final byte[] bytes;

  /** The index in {@link #bytes} after each frame. */
  final int[] ends;

  private Recording(RespVersion version, List<Frame> frames) {
    this.version = version;
    this.frames = frames;
    shapes = frames.stream().map(Frame::shape).toArray(Shape[]::new);
    ends = new int[frames.size()];
    var all = new ByteArrayOutputStream();
    for (int i = 0; i < ends.length; i++) {
      all.writeBytes(frames.get(i).bytes);
      ends[i] = all.size();
    }
    bytes = all.toByteArray();
  }

  static Path file(Workload workload, RespVersion version) {
    return Project.path(
        "dev/bench/target/recordings/" + Recorder.SEED + "/" + version + "-" + workload);
  }

  static void save(Workload workload, RespVersion version, List<Frame> frames) throws IOException {
    Path file = file(workload, version);
    Files.createDirectories(file.resolveSibling(""));
    try (var out = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(file)))) {
      out.writeInt(frames.size());
      for (Frame frame : frames) {
        out.writeUTF(frame.shape.name());
        out.writeInt(frame.bytes.length);
        out.write(frame.bytes);
      }
    }
  }

  static Recording load(Workload workload, RespVersion version) throws IOException {
    Path file = file(workload, version);
    try (var in = new DataInputStream(new BufferedInputStream(Files.newInputStream(file)))) {
      List<Frame> frames = new ArrayList<>();
      for (int i = in.readInt(); i > 0; i--) {
        frames.add(new Frame(Shape.valueOf(in.readUTF()), in.readNBytes(in.readInt())));
      }
      return new Recording(version, frames);
    }
  }

  /** Returns the name and the arguments of each request. */
  byte[][][] commands() {
    return frames.stream()
        .map(frame -> Connection.parse(frame.bytes).asBytesList().toArray(byte[][]::new))
        .toArray(byte[][][]::new);
  }
}
