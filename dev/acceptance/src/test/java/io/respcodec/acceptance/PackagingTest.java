package io.respcodec.acceptance;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;

import io.respcodec.RespValue;
import io.respcodec.netty.RespServerHandler;
import io.respcodec.nio.RespInput;
import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import io.respcodec.tools.report.ToolException;
import io.respcodec.vectors.TestVector;
import java.io.File;
import java.lang.module.ModuleDescriptor;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class PackagingTest {
  @Test
  void theLauncherWorksFromAnotherDirectoryThroughALink(@TempDir Path directory) throws Exception {
    Path link = Files.createSymbolicLink(directory.resolve("a link"), Project.path("resp"));
    assertThat(Child.run(List.of(link.toString(), "--version")).out()).isEqualTo("resp 0.1.0\n");
    Files.delete(link);
  }

  private static String jar(String module) throws Exception {
    return Jars.of(module).toString();
  }

  static Stream<Arguments> libraries() {
    return Stream.of(
        Arguments.of("resp-core", RespValue.class),
        Arguments.of("resp-nio", RespInput.class),
        Arguments.of("resp-netty", RespServerHandler.class),
        Arguments.of("resp-tools", ToolException.class),
        Arguments.of("resp-test-vectors", TestVector.class));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("libraries")
  void thePublicApiIsTheListedOne(String module, Class<?> member) throws Exception {
    Path listing = Project.path("dev/api/" + module + ".txt");
    if (System.getProperty("api.update") != null) {
      Files.writeString(listing, PublicApi.listing(member));
    }
    assertThat(listing)
        .as("after a deliberate change, run mvn verify -Dapi.update")
        .hasContent(PublicApi.listing(member));
  }

  /** No flag rewrites the released listing: it is replaced by hand, at a release. */
  @ParameterizedTest(name = "{0}")
  @MethodSource("libraries")
  void nothingOfTheReleasedApiIsLostOrChanged(String module, Class<?> member) throws Exception {
    String released = Files.readString(Project.path("dev/api/released/" + module + ".txt"));
    assertThat(ApiBreaks.between(released, PublicApi.listing(member))).isEmpty();
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("libraries")
  void aLibraryNeedsNothingButOursAtRunTimeAndNettysOnlyNetty(String module, Class<?> member) {
    assertThat(PublicApi.moduleOf(member).descriptor().requires())
        .filteredOn(
            requires -> !requires.modifiers().contains(ModuleDescriptor.Requires.Modifier.STATIC))
        .extracting(ModuleDescriptor.Requires::name)
        .filteredOn(name -> !(module.equals("resp-netty") && name.startsWith("io.netty.")))
        .filteredOn(name -> !(module.equals("resp-tools") && name.equals("io.respcodec.nio")))
        .isSubsetOf("java.base", "io.respcodec");
  }

  @Test
  void aModularProgramNeedsOnlyTheTwoJars(@TempDir Path directory) throws Exception {
    String main =
        """
        io.respcodec.RespValue value = io.respcodec.nio.RespInput.of(System.in).nextValue();
        int[] keys = io.respcodec.nio.aof.CommandKeys.indexes(io.respcodec.command.Command.of("GET", "k"));
        System.out.print(value + " " + keys[0]);
        """;
    String jars = jar("resp-core") + File.pathSeparator + jar("resp-nio");
    assertThat(runModule(directory, jars, "io.respcodec.nio", main)).isEqualTo("[7] 1");
  }

  @Test
  void aModularProgramOnNettyRequiresOnlyOurModule(@TempDir Path directory) throws Exception {
    String main =
        """
        var channel = new io.netty.channel.embedded.EmbeddedChannel(new io.respcodec.netty.RespValueDecoder());
        channel.writeInbound(io.netty.buffer.Unpooled.wrappedBuffer(System.in.readAllBytes()));
        System.out.print(channel.inboundMessages());
        """;
    assertThat(runModule(directory, Examples.nettyJars(), "io.respcodec.netty", main))
        .isEqualTo("[[7]]");
  }

  /** Compiles and runs a module with one requirement, and with an array of 7 as its input. */
  private static String runModule(Path directory, String jars, String required, String main)
      throws Exception {
    Path descriptor =
        Files.writeString(
            directory.resolve("module-info.java"), "module app { requires " + required + "; }");
    Path source =
        Files.writeString(
            directory.resolve("App.java"),
            "package app; public class App { public static void main(String[] a) throws Exception {"
                + main
                + "}}");
    String classes = directory.resolve("classes").toString();
    assertThat(
            Child.run(
                List.of(
                    Child.jdkTool("javac"),
                    "-Xlint:all",
                    "-p",
                    jars,
                    "-d",
                    classes,
                    descriptor.toString(),
                    source.toString())))
        .isEqualTo(new Child.Result(0, "", ""));
    Child.Result result =
        Child.run(
            List.of(
                Child.jdkTool("java"),
                "-p",
                jars + File.pathSeparator + classes,
                "-m",
                "app/app.App"),
            latin1("*1\r\n:7\r\n"));
    assertThat(result.err()).isEmpty();
    assertThat(result.exitCode()).isZero();
    return result.out();
  }

  @Test
  void theCommandsJarRunsAlone() throws Exception {
    assertThat(
            Child.run(
                List.of(Child.jdkTool("java"), "-jar", jar("resp-cli"), "decode", "--json"),
                latin1("*1\r\n:7\r\n")))
        .isEqualTo(new Child.Result(0, "[7]\n", ""));
  }

  @Test
  void bashCompletesCommandsAndFlags() throws Exception {
    String script =
        "source <(\"$0\" completion); COMP_WORDS=(resp aof repair --sal); COMP_CWORD=3; COMP_LINE=\"${COMP_WORDS[*]}\"; _complete_resp; echo \"${COMPREPLY[@]}\"";
    assertThat(Child.run(List.of("bash", "-c", script, Project.path("resp").toString())).out())
        .isEqualTo("--salvage\n");
  }
}
