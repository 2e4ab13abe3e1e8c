package io.respcodec.cli.aof;

import io.respcodec.cli.Failure;
import io.respcodec.cli.Terminal;
import io.respcodec.nio.aof.AofException;
import io.respcodec.nio.aof.AofReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import org.jspecify.annotations.NullMarked;

/** Diagnoses and salvages without parsing arguments, which would take most of a fuzzer's time. */
@NullMarked
public final class SalvageEntry {
  private SalvageEntry() {}

  /** Returns whether an AOF was written, or false for a refusal that the command reports. */
  public static boolean salvage(Path file, Path output) throws IOException {
    var terminal =
        new Terminal(
            InputStream.nullInputStream(),
            OutputStream.nullOutputStream(),
            OutputStream.nullOutputStream());
    if (FileBytes.isGzip(file)) {
      return false;
    }
    try (AofReader reader = AofReader.open(file).reuseCommands();
        var directory = new NewAof(output, reader, false)) {
      var survey = new Survey(reader, terminal, null);
      var unused = Diagnosis.of(survey);
      new Salvage(terminal, directory).copy(survey);
      directory.commit(terminal);
      return true;
    } catch (Failure | AofException | FileSystemException e) {
      return false;
    }
  }
}
