package io.respcodec;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.Timeout.ThreadMode;

class CollidingHashesTest {
  /** Quadratic work on so many takes several minutes. */
  @Test
  @Timeout(value = 60, threadMode = ThreadMode.SEPARATE_THREAD)
  void setsAndMapsOfValuesWhoseHashesCollideAreQuickToBuild() {
    List<RespValue> values =
        LongStream.range(0, 100_000)
            .map(i -> (i << 32) | i)
            .boxed()
            .<RespValue>flatMap(
                n ->
                    Stream.of(
                        RespInteger.of(n),
                        RespDouble.of(Double.longBitsToDouble(n)),
                        RespArray.of(RespInteger.of(n))))
            .toList();
    assertThat(values.stream().map(RespValue::hashCode).distinct()).hasSizeLessThan(4);
    RespArray array = RespArray.of(values);
    assertThat(array.asSet().size()).isEqualTo(values.size());
    assertThat(array.asMap().toMap().get(values.get(1000))).isEqualTo(values.get(1001));
  }

  @Provide
  Arbitrary<List<RespValue>> values() {
    return Values.any().injectDuplicates(0.3).list().ofMaxSize(8);
  }

  @Property(seed = "11", tries = 200)
  void theyEqualThoseOfTheJdkInTheSameOrder(@ForAll("values") List<RespValue> values) {
    var set = new LinkedHashSet<>(values);
    assertThat(RespArray.of(values).asSet()).isEqualTo(set).containsExactlyElementsOf(set);
    Map<RespValue, RespValue> map = new LinkedHashMap<>();
    int size = values.size() / 2 * 2;
    for (int i = 0; i < size; i += 2) {
      map.put(values.get(i), values.get(i + 1));
    }
    Map<RespValue, RespValue> ours = RespArray.of(values.subList(0, size)).asMap().toMap();
    assertThat(ours).isEqualTo(map).hasSameHashCodeAs(map).containsExactlyEntriesOf(map);
    assertThat(ours.entrySet().containsAll(map.entrySet())).isTrue();
  }
}
