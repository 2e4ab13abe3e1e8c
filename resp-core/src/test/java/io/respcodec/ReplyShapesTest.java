package io.respcodec;

import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.decode.RespParser;
import java.util.Spliterator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplyShapesTest {
  private static RespValue parse(String frame) {
    return (RespValue) new RespParser().parse(wire(frame.replace("/", "\r\n")));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "*4/$1/a/$3/1.5/$1/b/$1/2/",
        "*2/*2/$1/a/,1.5/*2/$1/b/,2/",
        "|0/*2/|0/*2/$1/a/,1.5/*2/$1/b/,2/",
        "%2/$1/a/,1.5/$1/b/,2/"
      })
  void pairsReadAlikeInEveryShape(String frame) {
    RespMap scores = parse(frame).asPairs();

    assertThat(scores.toStringMap()).containsOnlyKeys("a", "b");
    assertThat(scores.get("a").asDouble()).isEqualTo(1.5);
    assertThat(scores.value(1).asDouble()).isEqualTo(2);
  }

  @Test
  void theStreamsOfXreadArePairsInBothVersions() {
    String entries = "*1/*2/$3/1-0/*2/$1/f/$1/v/";

    assertThat(parse("*1/*2/$1/s/" + entries).asPairs()).isEqualTo(parse("%1/$1/s/" + entries));
    assertThat(parse("*0/").asPairs().size()).isZero();
    assertThatThrownBy(parse("*1/*1/:1/")::asPairs).hasMessageContaining("array of even size");
    assertThatThrownBy(parse("-ERR no/")::asPairs).isInstanceOf(ErrorReplyException.class);
  }

  @Test
  void valkeysRedirectHasNoSlot() {
    assertThat(parse("-REDIRECT 127.0.0.1:6380/").asError().redirect())
        .hasValue(new ErrorReply.Redirect(false, -1, "127.0.0.1", 6380));
    assertThat(parse("-REDIRECT 7 host:6380/").asError().redirect()).isEmpty();
    assertThat(parse("-MOVED host:6380/").asError().redirect()).isEmpty();
  }

  @Test
  void copiesOfSetsAndMapsStreamInOrder() {
    RespValue reply = parse("*2/+b/+a/");
    var map = reply.asMap().toMap();

    assertThat(reply.asSet().spliterator().hasCharacteristics(Spliterator.ORDERED)).isTrue();
    assertThat(map.entrySet().spliterator().hasCharacteristics(Spliterator.ORDERED)).isTrue();
    assertThat(map.values().spliterator().hasCharacteristics(Spliterator.ORDERED)).isTrue();
  }

  @Test
  void unwrapReturnsTheArrayThatWasWrapped() {
    byte[] bytes = {1, 2};
    assertThat(RespBulkString.wrap(bytes).unwrap()).isSameAs(bytes);
  }
}
