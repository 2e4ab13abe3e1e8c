package io.respcodec.acceptance;

import static io.respcodec.testing.Bytes.latin1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespValue;
import io.respcodec.netty.RespServerHandler;
import io.respcodec.nio.RespInput;
import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import io.respcodec.testing.RedisServer;
import io.respcodec.tools.report.ToolException;
import io.respcodec.vectors.TestVector;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class ManualTest {
  private static final Pattern PRINTS = Pattern.compile("// prints (.*)");

  private static final Pattern IMPORT = Pattern.compile("(?m)^import .*;$");

  /** A snippet with no imports of its own gets these, and all of our exported packages. */
  private static final String USUAL_IMPORTS =
      """
      import java.io.*; import java.net.*; import java.nio.*; import java.nio.channels.*;
      import java.nio.charset.*; import java.nio.file.*; import java.util.*; import java.util.function.*;
      import java.util.concurrent.*;
      import io.netty.channel.ChannelHandlerContext; import io.netty.channel.ChannelPipeline;
      """;

  /** A snippet may use these variables without declaring them. */
  private static final String CLASS_START =
      """
      public class Snippet {
        static io.netty.channel.ChannelPipeline pipeline; static io.netty.channel.ChannelHandlerContext context;
        static java.nio.ByteBuffer buffer; static java.nio.channels.SocketChannel channel; static java.net.Socket socket;
        static io.respcodec.command.Command command; static io.respcodec.encode.RespWriter out;
        static io.respcodec.nio.RespInput input; static io.respcodec.nio.RespOutput output;
        public static void run() throws Exception {
      """;

  @TempDir Path directory;

  static Stream<Path> pages() throws IOException {
    try (Stream<Path> files = Files.list(Project.path("docs"))) {
      return Stream.concat(
          Stream.of(Project.path("README.md")),
          files.filter(file -> file.toString().endsWith(".md")))
          .toList()
          .stream();
    }
  }

  private static List<String> blocks(Path page, String language) throws IOException {
    return Pattern.compile("(?ms)^```" + language + "\n(.*?)^```$")
        .matcher(Files.readString(page))
        .results()
        .map(block -> block.group(1))
        .toList();
  }

  static Stream<Arguments> javaBlocks() throws IOException {
    List<Arguments> all = new ArrayList<>();
    for (Path page : pages().toList()) {
      blocks(page, "java").forEach(block -> all.add(Arguments.of(page.getFileName(), block)));
    }
    return all.stream();
  }

  @ParameterizedTest(name = "{index} {0}")
  @MethodSource("javaBlocks")
  void javaCompilesAndPrintsWhatItSays(Path page, String block) throws Exception {
    if (isExcerpt(block)) {
      return; // The examples are compiled and run as wholes.
    }
    if (block.contains(" void main(")) {
      runProgram(block);
      return;
    }
    String body = block.replace("6379", "Integer.getInteger(\"snippet.port\")");
    String located = body.replace("\"docs/examples/", "\"" + Project.path("docs/examples") + "/");
    Path source =
        Files.writeString(
            directory.resolve("Snippet.java"),
            importsOf(block) + CLASS_START + IMPORT.matcher(located).replaceAll("") + "}}");
    var errors = new ByteArrayOutputStream();
    int exitCode =
        ToolProvider.getSystemJavaCompiler()
            .run(
                null,
                null,
                errors,
                "-proc:none",
                "-encoding",
                "UTF-8",
                "-cp",
                System.getProperty("java.class.path"),
                source.toString());
    assertThat(exitCode).as("%s: %s", page, errors.toString(UTF_8)).isZero();
    List<String> expected = printedBy(block);
    if (!expected.isEmpty()) {
      // A snippet for Redis's usual port runs against a server of its own, on a free one.
      try (var redis = body.equals(block) ? null : RedisServer.start(directory)) {
        System.setProperty("snippet.port", Integer.toString(redis == null ? 0 : redis.port()));
        assertThat(runSnippet().lines()).containsExactlyElementsOf(expected);
      }
    }
  }

  private static List<String> printedBy(String block) {
    return PRINTS.matcher(block).results().map(comment -> comment.group(1)).toList();
  }

  /**
   * Runs a whole program as a user would paste it, with only the jars that it needs. It is either a
   * server for port 7000 or a client of port 6379, and gets a free port instead.
   */
  private void runProgram(String block) throws Exception {
    Path source = directory.resolve("Program.java");
    String jars = block.contains("import io.netty.") ? Examples.nettyJars() : nioJars();
    List<String> command = Child.javaOn(jars, source.toString());
    if (block.contains("7000")) {
      Files.writeString(source, block.replace("7000", "0"));
      try (var server = Examples.Server.start(command);
          var client = new Peer(server.port())) {
        client.send(Peer.multibulk("PING")).expect("+PONG\r\n");
      }
    } else {
      try (var redis = RedisServer.start(directory)) {
        Files.writeString(source, block.replace("6379", Integer.toString(redis.port())));
        Child.Result result = Child.run(command);
        assertThat(result.exitCode()).as(result.err()).isZero();
        assertThat(result.out().lines()).containsExactlyElementsOf(printedBy(block));
      }
    }
  }

  private static String nioJars() {
    return Examples.locationOf(RespValue.class)
        + File.pathSeparator
        + Examples.locationOf(RespInput.class);
  }

  private static String importsOf(String block) {
    String own =
        IMPORT.matcher(block).results().map(MatchResult::group).collect(Collectors.joining());
    if (!own.isEmpty()) {
      return own;
    }
    return Stream.of(
            RespValue.class,
            RespInput.class,
            RespServerHandler.class,
            ToolException.class,
            TestVector.class)
        .flatMap(member -> PublicApi.packages(member).stream())
        .map(name -> "import " + name + ".*;")
        .collect(Collectors.joining("", USUAL_IMPORTS, ""));
  }

  private static boolean isExcerpt(String block) throws IOException {
    try (var examples = Files.newDirectoryStream(Project.path("docs/examples"), "*.java")) {
      for (Path example : examples) {
        if (Files.readString(example)
            .replaceAll("\\s+", " ")
            .contains(block.strip().replaceAll("\\s+", " "))) {
          return true;
        }
      }
    }
    return false;
  }

  private String runSnippet() throws Exception {
    PrintStream original = System.out;
    var printed = new ByteArrayOutputStream();
    try (var loader = new URLClassLoader(new URL[] {directory.toUri().toURL()})) {
      System.setOut(new PrintStream(printed, true, UTF_8));
      loader.loadClass("Snippet").getMethod("run").invoke(null);
    } finally {
      System.setOut(original);
    }
    return printed.toString(UTF_8);
  }

  /** A page's commands run in order, in a directory that looks like the checkout. */
  @ParameterizedTest
  @MethodSource("pages")
  void commandsPrintWhatThePageShows(Path page) throws Exception {
    Files.writeString(
        directory.resolve("resp"), "#!/bin/sh\nexec '" + Project.path("resp") + "' \"$@\"\n");
    shell("chmod +x resp && mkdir docs && cp -R '" + Project.path("docs/examples") + "' docs");
    List<String> blocks = blocks(page, "console");
    if (!blocks.isEmpty()) {
      shell("./resp --version"); // It may have to build first, and says so.
    }
    for (String step : String.join("", blocks).split("(?m)^\\$ ", -1)) {
      if (!step.isEmpty()) {
        String command = step.substring(0, step.indexOf('\n'));
        assertThat(shell(command)).as(command).isEqualTo(step.substring(command.length() + 1));
      }
    }
  }

  private String shell(String command) throws Exception {
    String script =
        "export JAVA_OPTS=-XX:TieredStopAtLevel=1; cd \"$0\" && { " + command + "; } 2>&1";
    return new String(
        latin1(Child.run(List.of("sh", "-c", script, directory.toString())).out()), UTF_8);
  }

  @ParameterizedTest
  @MethodSource("pages")
  void linksLeadToFilesAndHeadings(Path page) throws IOException {
    Matcher link =
        Pattern.compile("]\\((?!https?:)([^)#]*)(?:#([^)]*))?\\)").matcher(Files.readString(page));
    while (link.find()) {
      Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
      assertThat(target).exists();
      if (link.group(2) != null) {
        assertThat(
                Files.readAllLines(target).stream()
                    .filter(line -> line.startsWith("#"))
                    .map(
                        heading ->
                            heading
                                .toLowerCase(Locale.ROOT)
                                .replaceAll("[^\\w -]", "")
                                .strip()
                                .replace(' ', '-')))
            .as("%s links to %s", page, target)
            .contains(link.group(2));
      }
    }
  }
}
