package io.respcodec.vectors;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TestVectorTest {
  @Test
  void everyVectorHasAUniqueNameAndEitherAValueOrAFailure() {
    assertThat(TestVector.all()).extracting(TestVector::name).isNotEmpty().doesNotHaveDuplicates();
    assertThat(TestVector.all())
        .allMatch(vector -> vector.value().isPresent() != vector.failure().isPresent());
  }

  @Test
  void aCharacterOfTheFileIsOneByte() {
    TestVector binary =
        TestVector.all().stream()
            .filter(vector -> vector.name().equals("edge/payload-that-is-binary"))
            .findAny()
            .orElseThrow();
    assertThat(binary.value().orElseThrow().bytes()).containsExactly(0, 0xFF, 0x80, '\n');
    assertThat(binary.bytes()).hasSize(10);
  }
}
