package io.respcodec.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ApiBreaksTest {
  private static final String RELEASED =
      """
      sealed interface p.Value
        abstract int size()
      final class p.Text : Value
        int size()
      final class p.Queue
        int size()
        void clear()
      enum p.Kind
        static final Kind ONE
      interface p.Target
        abstract void take()
      """;

  @Test
  void newTypesAndMethodsBreakNothing() {
    String grown = RELEASED + "  default void flush()\nfinal class p.Slot\n  int of()\n";
    assertThat(ApiBreaks.between(RELEASED, grown)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "'Queue\n  int size()', Queue, 'lost or changed in final class p.Queue: int size()'",
    "void clear(), int clear(), 'lost or changed in final class p.Queue: void clear()'",
    "p.Queue, q.Queue, 'lost or changed: final class p.Queue'",
    "ONE, 'ONE\n  static final Kind TWO', 'added to enum p.Kind: static final Kind TWO'",
    "take(), 'take()\n  abstract void end()', 'added to interface p.Target: abstract void end()'",
    "enum, 'final class p.Big : Value\nenum', 'a new kind in a sealed hierarchy: final class p.Big : Value'"
  })
  void eachKindOfBreakIsNamed(String before, String after, String named) {
    assertThat(ApiBreaks.between(RELEASED, RELEASED.replace(before, after))).containsExactly(named);
  }
}
