package io.respcodec.nio.disk;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileNameTest {
  @ParameterizedTest
  @CsvSource({
    "appendonly.aof.manifest, MANIFEST, appendonly.aof, 0, true, false",
    "appendonly.aof.12.base.rdb, BASE, appendonly.aof, 12, true, true",
    "log.3.1.base.aof.gz, BASE, log.3, 1, true, true",
    "my log.7.incr.aof, INCREMENTAL, my log, 7, true, false",
    "appendonly.aof.7.incr.aof.gz, INCREMENTAL, appendonly.aof, 7, true, false",
    "appendonly.aof.gz, LOG, appendonly.aof, 0, true, true",
    "data.base.old.aof, LOG, data.base.old.aof, 0, true, false",
    "._old.aof, LOG, ._old.aof, 0, false, false",
    "temp-appendonly.aof.manifest, MANIFEST, temp-appendonly.aof, 0, false, false",
    "appendonly.aof.2.base.aof.95.cut, OTHER, appendonly.aof.2.base.aof.95.cut, 0, false, false",
    "dump.rdb, OTHER, dump.rdb, 0, false, false"
  })
  void aNameShowsWhatTheFileIs(
      String name,
      FileName.Kind kind,
      String aof,
      long sequence,
      boolean showsAof,
      boolean startsEmpty) {
    FileName file = FileName.of(name);

    assertThat(file).isEqualTo(new FileName(name, kind, aof, sequence));
    assertThat(file.showsAof()).isEqualTo(showsAof);
    assertThat(file.startsEmpty()).isEqualTo(startsEmpty);
  }

  @Test
  void aPartBelongsOnlyToTheAofWhoseServerWouldGiveItThatName() {
    assertThat(FileName.of("temp-log.1.incr.aof").isPartOf("temp-log")).isTrue();
    assertThat(FileName.of("._log.1.incr.aof").isPartOf("log")).isFalse();
    assertThat(FileName.of("log.1.incr.aof.gz").isPartOf("log")).isFalse();
    assertThat(FileName.of("log.manifest").isPartOf("log")).isFalse();
  }
}
