package io.respcodec.nio.aof;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class AofManifestTest {
  private static final String BASE = "file a seq 1 type b\n";

  @Test
  void keysComeInAnyOrderAndCaseAndTheBaseLoadsFirst() throws AofException {
    String text =
        "# note\nfile old seq 1 type h\nfile 'b c' seq 7x type incr startoffset 5\r\n"
            + "TYPE b  Seq 2\tfile \"\\xc3\\xa9\"\n";

    assertThat(AofManifest.parse(latin1(text)).loadOrder())
        .containsExactly(
            new AofManifest.Entry("é", 2, AofManifest.Type.BASE),
            new AofManifest.Entry("b c", 7, AofManifest.Type.INCREMENTAL));
  }

  static Stream<Arguments> refused() {
    return Stream.of(
        Arguments.of("", "names no file"),
        Arguments.of(BASE + "\n", "line 2: a server refuses a blank line"),
        Arguments.of(BASE.strip(), "newline after the last line"),
        Arguments.of(BASE + "file b seq 2 type b\n", "second base"),
        Arguments.of("file a seq 2 type i\nfile b seq 2 type i\n", "seq 2 is not above"),
        Arguments.of("file a seq 0 type i\n", "other than 0"),
        Arguments.of("file a seq 1 type x\n", "must be b, i or h"),
        Arguments.of("file a seq 1\n", "expected the form"),
        Arguments.of("file\302\240a seq 1 type b\n", "the line holds U+00A0"),
        Arguments.of("file \"a seq 1 type b\n", "unbalanced quotes"),
        Arguments.of("file ../a seq 1 type b\n", "leads out of the directory"),
        Arguments.of("file .. seq 1 type h\n", "leads out of the directory"),
        Arguments.of("file \"\\x2fetc\" seq 1 type b\n", "leads out of the directory"),
        Arguments.of("#" + "x".repeat(1024) + "\n" + BASE, "over 1024 bytes"),
        Arguments.of("\357\273\277" + BASE, "byte-order mark"),
        Arguments.of(latin1(BASE.getBytes(StandardCharsets.UTF_16)), "UTF-16"));
  }

  @ParameterizedTest
  @MethodSource("refused")
  void whatAServerRefusesIsRefusedWithTheCause(String text, String cause) {
    assertThatThrownBy(() -> AofManifest.parse(latin1(text)))
        .isInstanceOf(AofException.class)
        .hasMessageContaining(cause);
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain.aof", "my data", "shop's", "a\"b", "é\n\t"})
  void anyNameReadsBack(String name) throws AofException {
    var manifest = new AofManifest(List.of(new AofManifest.Entry(name, 3, AofManifest.Type.BASE)));

    assertThat(AofManifest.parse(manifest.toBytes())).isEqualTo(manifest);
  }
}
