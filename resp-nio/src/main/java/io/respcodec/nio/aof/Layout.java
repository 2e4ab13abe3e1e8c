package io.respcodec.nio.aof;

import static java.util.Objects.requireNonNull;

import io.respcodec.nio.aof.AofException.Kind;
import io.respcodec.nio.disk.FileName;
import io.respcodec.nio.rdb.FaultReason;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The files that a path stands for.
 *
 * @param manifest where the manifest is, if there is one
 * @param files what to read, in load order
 * @param fault what is wrong with the manifest
 */
record Layout(@Nullable Path manifest, List<AofFile> files, @Nullable AofException fault) {
  /** This many bytes are examined, to see past the comments that a manifest may start with. */
  static final int SNIFFED = 4096;

  static Layout of(Path path) throws IOException {
    if (Files.isDirectory(path)) {
      return ofDirectory(path);
    }
    // A pipe can be read only once, so it is not examined, and counts as a single file.
    boolean regular = Files.isRegularFile(path);
    Layout single = single(String.valueOf(path.getFileName()), path, Files.size(path));
    if (!regular) {
      return single;
    }
    AofFile file = single.files.get(0);
    try (var input = new Input(file, FileChannel.open(path), ByteBuffer.allocate(SNIFFED))) {
      input.start();
      if (!ManifestParser.recognizes(file.name(), input.peek(SNIFFED))) {
        return single;
      }
      var text = new ByteArrayOutputStream();
      while (input.request(1) && text.size() <= ManifestParser.MAX_BYTES) {
        text.write(input.buffer.get());
      }
      return ofManifest(path, new ManifestParser(file.name(), text.toByteArray()));
    }
  }

  static Layout single(String name, @Nullable Path path, long size) {
    var entry = new AofManifest.Entry(name, 1, AofManifest.Type.BASE);
    return new Layout(null, List.of(new AofFile(entry, path, size)), null);
  }

  private static Layout ofDirectory(Path directory) throws IOException {
    List<FileName> files = FileName.list(directory);
    List<String> manifests = names(files, file -> file.kind() == FileName.Kind.MANIFEST);
    List<String> parts = names(files, FileName::isPart);
    Path usual = directory.resolve(FileName.DEFAULT_DIRECTORY);
    if (manifests.isEmpty() && Files.isDirectory(usual) && !Files.isSymbolicLink(usual)) {
      return ofDirectory(usual);
    }
    if (manifests.isEmpty() && !parts.isEmpty()) {
      String detail = "there is no manifest for " + parts.get(0) + " and any other parts";
      return new Layout(
          null, List.of(), new AofException(Kind.BAD_MANIFEST, directory.toString(), 0, detail));
    }
    List<String> found = manifests.isEmpty() ? names(files, FileName::showsAof) : manifests;
    if (found.size() != 1) {
      throw new FileSystemException(
          directory.toString(),
          null,
          found.isEmpty()
              ? "the directory holds no manifest and no .aof file"
              : "the directory holds several AOFs; name one of " + String.join(", ", found));
    }
    return of(resolve(directory, found.get(0)));
  }

  private static List<String> names(List<FileName> files, Predicate<FileName> wanted) {
    return files.stream().filter(FileName::showsAof).filter(wanted).map(FileName::name).toList();
  }

  static Layout ofManifest(Path manifest, ManifestParser parsed) throws IOException {
    Path directory = requireNonNull(manifest.toAbsolutePath().getParent()).toRealPath();
    Path shown = Objects.requireNonNullElse(manifest.getParent(), Path.of(""));
    AofException fault = parsed.fault;
    List<AofFile> files = new ArrayList<>();
    for (AofManifest.Entry entry : AofManifest.loadOrder(parsed.entries)) {
      Path path = resolve(shown, entry.name());
      long size = 0;
      boolean leadsOut = false;
      try {
        if (Files.isRegularFile(path)) {
          leadsOut = !path.toRealPath().startsWith(directory);
          size = Files.size(path);
        }
      } catch (NoSuchFileException justDeleted) {
        // The reader reports it like any other missing file.
      }
      if (!leadsOut) {
        files.add(new AofFile(entry, path, size));
      } else if (fault == null) {
        String detail = entry.name() + " is a link that leads out of the directory";
        fault =
            new AofException(Kind.BAD_MANIFEST, "" + manifest.getFileName(), 0, detail)
                .because(FaultReason.OUTSIDE_DIRECTORY);
      }
    }
    return new Layout(manifest, List.copyOf(files), fault);
  }

  private static Path resolve(Path directory, String name) throws FileSystemException {
    try {
      return directory.resolve(name);
    } catch (InvalidPathException e) {
      throw new FileSystemException(
          name,
          null,
          "this JVM cannot encode the file name; run it in a UTF-8 locale (LC_ALL=C.UTF-8)");
    }
  }
}
