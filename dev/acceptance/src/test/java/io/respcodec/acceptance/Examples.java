package io.respcodec.acceptance;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.resolver.AddressResolver;
import io.netty.util.ReferenceCounted;
import io.respcodec.RespValue;
import io.respcodec.netty.RespServerHandler;
import io.respcodec.nio.RespInput;
import io.respcodec.testing.Child;
import io.respcodec.testing.Project;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs the programs in {@code docs/examples}. */
final class Examples {
  private Examples() {}

  /** Returns the command of the guides: the source file, with only the two libraries to use. */
  static List<String> fromSource(String name, String... arguments) {
    return launch(
        locationOf(RespValue.class) + File.pathSeparator + locationOf(RespInput.class),
        name,
        arguments);
  }

  /** Returns the jars that a program on Netty needs: two of ours, and Netty's. */
  static String nettyJars() {
    return Stream.of(
            RespValue.class,
            RespServerHandler.class,
            Bootstrap.class,
            ByteBuf.class,
            ByteToMessageDecoder.class,
            AddressResolver.class,
            ReferenceCounted.class)
        .map(Examples::locationOf)
        .collect(Collectors.joining(File.pathSeparator));
  }

  static List<String> launch(String classPath, String name, String... arguments) {
    String source = Project.path("docs/examples/" + name + ".java").toString();
    List<String> command = Child.javaOn(classPath, source);
    command.addAll(List.of(arguments));
    return command;
  }

  static String locationOf(Class<?> type) {
    return Path.of(URI.create(type.getProtectionDomain().getCodeSource().getLocation().toString()))
        .toString();
  }

  /** An example server in a process of its own, on a free loopback port. */
  record Server(Child child, int port) implements AutoCloseable {
    static Server start(List<String> command) throws IOException, InterruptedException {
      Child child = Child.start(command);
      try {
        return new Server(
            child, Integer.parseInt(child.awaitOutput("\n").strip().replaceAll(".*\\D", "")));
      } catch (IOException | RuntimeException e) {
        child.close();
        throw e;
      }
    }

    static Server withHeap(String size) throws IOException, InterruptedException {
      return start(Child.java("-Xmx" + size, "KeyValueServer", "0"));
    }

    @Override
    public void close() throws IOException {
      child.close();
    }
  }
}
