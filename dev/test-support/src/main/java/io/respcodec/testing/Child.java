package io.respcodec.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A child process, whose output goes to files so that it never blocks. Closing kills it. */
public final class Child implements AutoCloseable {
  private static final long TIMEOUT_SECONDS = 120;
  private static final String QUICK_JIT = "-XX:TieredStopAtLevel=1";

  /** How a process ended. Its output is Latin-1. */
  public record Result(int exitCode, String out, String err) {}

  private final Path out = Files.createTempFile("resp-child", ".out");
  private final Path err = Files.createTempFile("resp-child", ".err");
  private final Process process;

  private Child(List<String> command) throws IOException {
    try {
      process =
          new ProcessBuilder(command)
              .redirectOutput(out.toFile())
              .redirectError(err.toFile())
              .start();
    } catch (IOException e) {
      deleteOutput();
      throw e;
    }
  }

  public static Child start(List<String> command) throws IOException {
    return new Child(command);
  }

  /** Runs a command to its end, with {@code input} as its standard input. */
  public static Result run(List<String> command, byte[] input)
      throws IOException, InterruptedException {
    try (Child child = start(command)) {
      try (OutputStream stdin = child.process.getOutputStream()) {
        stdin.write(input);
      }
      return child.await();
    }
  }

  public static Result run(List<String> command) throws IOException, InterruptedException {
    return run(command, new byte[0]);
  }

  /**
   * Returns the command for a JVM like this one, with its class path and then {@code arguments}.
   */
  public static List<String> java(String... arguments) {
    return javaOn(System.getProperty("java.class.path"), arguments);
  }

  /**
   * Returns the command for a JVM on {@code classPath}. It does without the optimising compiler
   * only if this JVM does, so a test's children start quickly and a benchmark's run at full speed.
   */
  public static List<String> javaOn(String classPath, String... arguments) {
    List<String> command = new ArrayList<>(List.of(jdkTool("java"), "-cp", classPath));
    if (ManagementFactory.getRuntimeMXBean().getInputArguments().contains(QUICK_JIT)) {
      command.add(QUICK_JIT);
    }
    command.addAll(List.of(arguments));
    return command;
  }

  public static String jdkTool(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name).toString();
  }

  public Process process() {
    return process;
  }

  /** Returns the standard output so far. */
  public String out() throws IOException {
    return Files.readString(out, ISO_8859_1);
  }

  /** Returns the standard error so far. */
  public String err() throws IOException {
    return Files.readString(err, ISO_8859_1);
  }

  /** Waits until the standard output holds {@code text}, and returns all of it. */
  public String awaitOutput(String text) throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (true) {
      boolean alive = process.isAlive();
      if (out().contains(text)) {
        return out();
      }
      long waited = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
      if (!alive || waited > TimeUnit.SECONDS.toMillis(TIMEOUT_SECONDS)) {
        throw new IOException("the process never printed \"" + text + "\":\n" + out() + err());
      }
      // A Redis server is ready within milliseconds, and a JVM may take seconds.
      Thread.sleep(waited < 50 ? 1 : 5);
    }
  }

  public Result await() throws IOException, InterruptedException {
    if (!process.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
      throw new IOException("the process did not end:\n" + out() + err());
    }
    return new Result(process.exitValue(), out(), err());
  }

  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    deleteOutput();
  }

  private void deleteOutput() throws IOException {
    Files.deleteIfExists(out);
    Files.deleteIfExists(err);
  }
}
