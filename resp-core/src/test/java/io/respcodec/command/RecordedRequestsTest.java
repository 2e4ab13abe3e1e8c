package io.respcodec.command;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.respcodec.RespLimits;
import io.respcodec.RespProtocolException.Kind;
import io.respcodec.encode.RespEncoder;
import io.respcodec.testing.Project;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Requests that were sent to real servers, and what those made of them. */
class RecordedRequestsTest {
  /** Redis skips these terminators unseen; we check them, as Valkey does. */
  private static final Set<String> AS_VALKEY =
      Set.of("payload-wrong-terminator", "payload-longer-than-length", "header-cr-without-lf");

  /** Redis waits on these headers, which can never become valid. */
  private static final Map<String, String> FAIL_AT_ONCE =
      Map.of(
          "multibulk-lf-only",
          "multibulk",
          "count-line-too-big",
          "multibulk",
          "length-line-too-big",
          "bulk");

  private static final CommandTable<Function<Command, String>> SERVER =
      CommandTable.<Function<Command, String>>builder()
          .add("rpush", -3, command -> ":" + (command.size() - 2))
          .add("ping", 1, command -> "+PONG")
          .add("echo", 2, command -> "$" + command.length(1) + "\r\n" + command.string(1))
          .build();

  @TestFactory
  Stream<DynamicTest> eachRecordedRequestGetsTheServersArgumentsOrError()
      throws IOException, URISyntaxException {
    return testsOf(Path.of(getClass().getResource("requests.json").toURI()));
  }

  @TestFactory
  Stream<DynamicTest> soDoesEachRequestOfTheCorpus() throws IOException {
    return testsOf(Project.corpus("inline/cases.json"));
  }

  private static Stream<DynamicTest> testsOf(Path file) throws IOException {
    JsonNode cases = Project.json(file);
    assertThat(cases).isNotEmpty();
    return cases
        .valueStream()
        .map(each -> DynamicTest.dynamicTest(each.get("name").asText(), () -> check(each)));
  }

  private static void check(JsonNode recorded) {
    String name = recorded.get("name").asText();
    JsonNode repeat = recorded.path("then_repeat");
    String request =
        recorded.get("request").asText()
            + repeat.path("text").asText().repeat(repeat.path("times").asInt());
    boolean locked = recorded.path("password_required").asBoolean();
    Requests.Outcome outcome =
        Requests.read(locked ? RespLimits.UNAUTHENTICATED : RespLimits.DEFAULT, request);
    Requests.Failure failure = outcome.failure();
    if (FAIL_AT_ONCE.containsKey(name)) {
      assertThat(failure.reply())
          .isEqualTo("ERR Protocol error: invalid " + FAIL_AT_ONCE.get(name) + " length");
      assertThat(failure.offset())
          .isLessThanOrEqualTo(recorded.get("request").asText().length() + 10);
      return;
    }

    JsonNode expected =
        recorded.get("results").get(AS_VALKEY.contains(name) ? "valkey 9.1.2" : "redis 7.0.15");
    boolean closed = failure != null && failure.kind() != Kind.TRUNCATED;
    String replies =
        outcome.arguments().stream()
            .map(RecordedRequestsTest::answer)
            .collect(Collectors.joining());
    assertThat(replies + (closed ? "-" + failure.reply() + "\r\n" : ""))
        .isEqualTo(expected.get("reply").asText());
    assertThat(closed).isEqualTo(expected.get("closed").asBoolean());
    assertThat(failure == null).isEqualTo(expected.path("ready_for_next").asBoolean());
    if (expected.has("argv")) {
      assertThat(outcome.arguments())
          .contains(expected.get("argv").valueStream().map(JsonNode::asText).toList());
    }
  }

  private static String answer(List<String> arguments) {
    Command command = Requests.command(arguments.toArray(String[]::new));
    try {
      return SERVER.lookup(command).apply(command) + "\r\n";
    } catch (CommandException e) {
      return latin1(RespEncoder.RESP2.toBytes(e.reply()));
    }
  }
}
