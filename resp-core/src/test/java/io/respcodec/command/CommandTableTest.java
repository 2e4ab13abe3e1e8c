package io.respcodec.command;

import static io.respcodec.command.Requests.command;
import static io.respcodec.command.Requests.replyOf;
import static io.respcodec.command.Requests.view;
import static io.respcodec.testing.Bytes.wire;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespError;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandTableTest {
  private final CommandTable<String> table =
      CommandTable.<String>builder()
          .add("GET", 2, "getter")
          .add("set", -3, "setter")
          .add("ping", 1, "pinger")
          .add("a[", -1, "odd")
          .add("client|setname", 3, "namer")
          .add("CLIENT|KILL", -3, "killer")
          .add("command|count", 2, "counter")
          .add("command", -1, "lister")
          .build();

  @Test
  void aNameIsFoundInAnyCaseWhateverFollowsIt() {
    assertThat(table.lookup(view("gEt k\n"))).isEqualTo("getter");
    assertThat(table.lookup(Command.of("SET", "k", "v"))).isEqualTo("setter");
    assertThat(table.lookup(Command.of("SET", "k", "v", "NX"))).isEqualTo("setter");
    assertThat(table.lookup(Command.of("PING"))).isEqualTo("pinger");
    assertThat(table.find(Command.of("get"))).isEqualTo("getter");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "ge", "gett", "get\0", "a{", "A[\0", "pings", "p\u00c9ng"})
  void aNearNameIsNotFound(String name) {
    assertThat(table.find(command(name, "k"))).isNull();
    assertThat(CommandTable.builder().build().find(command(name))).isNull();
  }

  @ParameterizedTest
  @CsvSource({
    "client SETNAME a, namer",
    "Client kill id 1, killer",
    "COMMAND count, counter",
    "COMMAND, lister"
  })
  void aSubcommandIsFoundInAnyCase(String line, String handler) {
    assertThat(table.lookup(view(line + "\n"))).isEqualTo(handler);
    assertThat(table.find(view(line + "\n"))).isEqualTo(handler);
  }

  /** The replies are those of Redis 7.0 and 8.6. */
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      value = {
        "CLIENT;ERR wrong number of arguments for 'client' command",
        "Client setname;ERR wrong number of arguments for 'client|setname' command",
        "client nosuch a;ERR unknown subcommand 'nosuch'. Try CLIENT HELP.",
        "CLIENT \"x\\ny\";ERR unknown subcommand 'x y'. Try CLIENT HELP.",
        "COMMAND setname;ERR unknown subcommand 'setname'. Try COMMAND HELP.",
        "client|setname x;`ERR unknown command 'client|setname', with args beginning with: 'x' `"
      })
  void aBadSubcommandGetsTheServersError(String line, String reply) {
    assertThat(replyOf(() -> table.lookup(view(line + "\n")))).isEqualTo(reply);
  }

  @Test
  void onlyAKnownSubcommandHasAHandler() {
    assertThat(table.find(Command.of("client", "setname"))).isEqualTo("namer");
    assertThat(table.find(Command.of("client"))).isNull();
    assertThat(table.find(Command.of("command", "nosuch"))).isNull();
    assertThat(table.find(Command.of("setname"))).isNull();
  }

  @Test
  void aTruncatedNameIsNotFound() {
    assertThat(table.find(view(new CommandParser().truncateArguments(3), "GETX k\n"))).isNull();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 7, 8, 500})
  void everyNameOfALargeTableIsFound(int size) {
    IntFunction<String> nameOf = i -> "module.command.name.".substring(0, i % 21) + i;
    CommandTable.Builder<Integer> builder = CommandTable.builder();
    IntStream.range(0, size).forEach(i -> builder.add(nameOf.apply(i), -1, i));
    CommandTable<Integer> large = builder.build();
    for (int i = 0; i < 2 * size; i++) {
      String name = nameOf.apply(i).toUpperCase(Locale.ROOT);
      Integer expected = i < size ? Integer.valueOf(i) : null;
      assertThat(large.find(view(name + " argument\n"))).isEqualTo(expected);
      Command owned =
          new CommandParser().parseOwned(wire("*1\r\n$" + name.length() + "\r\n" + name + "\r\n"));
      assertThat(large.find(owned)).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @CsvSource({"GeT,get", "GET a b,get", "SET k,set", "PING x,ping"})
  void aWrongNumberOfArgumentsGetsTheServersError(String line, String name) {
    assertThat(replyOf(() -> table.lookup(view(line + "\n"))))
        .isEqualTo("ERR wrong number of arguments for '" + name + "' command");
  }

  @Test
  void anUnknownCommandIsQuotedOnOneLineAndUpToANul() {
    assertThat(replyOf(() -> table.lookup(command("No\r\n\u00ff", "a\0b", "", "\n+OK"))))
        .isEqualTo("ERR unknown command 'No  \u00ff', with args beginning with: 'a' '' ' +OK' ");
  }

  @Test
  void anUnknownCommandIsQuotedUpTo128Bytes() {
    assertThat(
            replyOf(
                () ->
                    table.lookup(command("n".repeat(200), "a".repeat(100), "b".repeat(100), "c"))))
        .isEqualTo(
            "ERR unknown command '"
                + "n".repeat(128)
                + "', with args beginning with: '"
                + "a".repeat(100)
                + "' '"
                + "b".repeat(25)
                + "' ");
    assertThat(replyOf(() -> table.lookup(command("n", "a".repeat(125), "b")))).endsWith("a' ");
    assertThat(replyOf(() -> table.lookup(command("n", "a".repeat(124), "bc"))))
        .endsWith("a' 'b' ");
  }

  @Test
  void theMessageOfAnUnknownCommandLeavesOutItsArguments() {
    assertThatThrownBy(() -> table.lookup(command("AUTH\n", "s3cret")))
        .hasMessage("ERR unknown command 'AUTH\\n'");
  }

  @Test
  void anApplicationsErrorStaysOneLineAndHasNoStackTrace() {
    var refusal = new CommandException("ERR é\r\n+OK");
    assertThat(refusal.reply()).isEqualTo(RespError.of("ERR é  +OK"));
    assertThat(refusal).hasMessage("ERR é  +OK");
    assertThat(refusal.getStackTrace()).isEmpty();
  }

  @Test
  void aBadEntryIsRefusedWhenItIsAdded() {
    CommandTable.Builder<String> builder =
        CommandTable.<String>builder().add("!~", 1, "edges").add("get", 2, "getter");
    for (String name : List.of("", "a b", "\u007f")) {
      assertThatThrownBy(() -> builder.add(name, 1, "x"))
          .hasMessage("a name is one word of ASCII but was \"" + name + "\"");
    }
    for (String name : List.of("|a", "a|", "a|b|c")) {
      assertThatThrownBy(() -> builder.add(name, 2, "x")).hasMessageContaining("a subcommand is");
    }
    assertThatThrownBy(() -> builder.add("a|b", -1, "x")).hasMessageEndingWith("cannot be -1");
    assertThatThrownBy(() -> builder.add("GET", 2, "x")).hasMessage("GET is already in the table");
    assertThatThrownBy(() -> builder.add("set", 0, "x"))
        .hasMessage("the arity of set counts the name, so it cannot be 0");
  }
}
