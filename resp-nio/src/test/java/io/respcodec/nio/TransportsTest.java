package io.respcodec.nio;

import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.RespArray;
import io.respcodec.RespBulkString;
import io.respcodec.RespInteger;
import io.respcodec.RespSimpleString;
import io.respcodec.RespValue;
import io.respcodec.testing.Child;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.channels.FileChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.KeyStore;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real sockets and files. */
@Timeout(300)
class TransportsTest {
  private static final RespValue VALUE =
      RespArray.of(randomBulk(300_000), RespInteger.of(-1), RespSimpleString.OK);

  @TempDir Path directory;

  @Test
  void aValueOf100MebibytesGoesBothWaysThroughANonBlockingSocketWithSmallBuffers()
      throws IOException {
    RespBulkString value = randomBulk(100 << 20);
    try (Link link = Link.tcp();
        var selector = Selector.open()) {
      RespOutput request = RespOutput.of(link.near());
      request.writer().arrayHeader(2).bulk("ECHO").value(value);
      RespInput server = RespInput.of(link.far());
      pump(selector, link.near(), request, link.far(), server::readCommand);

      RespOutput reply = RespOutput.of(link.far());
      reply.writer().value(server.command().value(1));
      assertThat(server.readCommand()).isEqualTo(ReadStatus.NOTHING_YET);
      RespInput client = RespInput.of(link.near());
      pump(selector, link.far(), reply, link.near(), client::readValue);
      assertThat(client.value()).isEqualTo(value);
    }
  }

  private interface Read {
    ReadStatus next() throws IOException;
  }

  /** Moves one frame on one thread, acting only on what the selector reports. */
  private static void pump(
      Selector selector, SocketChannel from, RespOutput output, SocketChannel to, Read read)
      throws IOException {
    SelectionKey writing = from.configureBlocking(false).register(selector, SelectionKey.OP_WRITE);
    SelectionKey reading = to.configureBlocking(false).register(selector, SelectionKey.OP_READ);
    assertThat(output.flush()).as("the first write is whole").isFalse();
    ReadStatus status = ReadStatus.NOTHING_YET;
    while (status == ReadStatus.NOTHING_YET && !Thread.currentThread().isInterrupted()) {
      selector.select();
      if (selector.selectedKeys().remove(writing) && output.flush()) {
        writing.interestOps(0);
      }
      if (selector.selectedKeys().remove(reading)) {
        status = read.next();
      }
    }
    assertThat(status).isEqualTo(ReadStatus.READY);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void blockingTcpAndUnixDomainChannelsCarryValuesBothWays(boolean unix) throws Exception {
    try (Link link = unix ? Link.unix(directory) : Link.tcp()) {
      Future<ReadStatus> echo = echo(RespInput.of(link.far()), RespOutput.of(link.far()));
      assertEchoes(RespInput.of(link.near()), RespOutput.of(link.near()));
      link.near().shutdownOutput();
      assertThat(echo.get()).isEqualTo(ReadStatus.END);
    }
  }

  @Test
  void tlsStreamsCarryValuesAndResumeAfterATimeout() throws Exception {
    SSLContext tls = selfSigned();
    try (Link link = Link.tcp();
        Socket server = tls.getSocketFactory().createSocket(link.far().socket(), null, true);
        var client =
            (SSLSocket)
                tls.getSocketFactory()
                    .createSocket(
                        link.near().socket(), "localhost", link.near().socket().getPort(), true)) {
      Future<ReadStatus> echo =
          echo(RespInput.of(server.getInputStream()), RespOutput.of(server.getOutputStream()));
      RespInput input = RespInput.of(client.getInputStream());
      assertEchoes(input, RespOutput.of(client.getOutputStream()));

      server.getOutputStream().write(latin1("$4\r\nha"));
      client.setSoTimeout(20);
      assertThatThrownBy(input::nextValue).isInstanceOf(SocketTimeoutException.class);
      client.setSoTimeout(0);
      server.getOutputStream().write(latin1("lf\r\n"));
      assertThat(input.nextValue().asString()).isEqualTo("half");
      client.shutdownOutput();
      assertThat(echo.get()).isEqualTo(ReadStatus.END);
    }
  }

  @Test
  void aFileIsWrittenAndReadBackAndItsCutEndIsReported() throws IOException {
    try (var file =
        FileChannel.open(
            directory.resolve("f"),
            StandardOpenOption.CREATE,
            StandardOpenOption.READ,
            StandardOpenOption.WRITE)) {
      RespOutput output = RespOutput.of(file);
      output.writer().value(VALUE).command("PING");
      assertThat(output.flush()).isTrue();
      RespInput whole = RespInput.of(file.position(0));
      assertThat(whole.nextValue()).isEqualTo(VALUE);
      assertThat(whole.readCommand()).isEqualTo(ReadStatus.READY);
      assertThat(whole.readCommand()).isEqualTo(ReadStatus.END);

      RespInput cut = RespInput.of(file.truncate(20_000).position(0));
      assertThatThrownBy(cut::readValue)
          .hasMessageEndingWith("the end of the input at offset 20000");
    }
  }

  private static void assertEchoes(RespInput input, RespOutput output) throws IOException {
    for (RespValue value : List.of(VALUE, RespInteger.of(7))) {
      output.writer().value(value);
      assertThat(output.flush()).isTrue();
      assertThat(input.nextValue()).isEqualTo(value);
    }
  }

  private static Future<ReadStatus> echo(RespInput input, RespOutput output) {
    var task =
        new FutureTask<>(
            () -> {
              ReadStatus status;
              while ((status = input.readValue()) == ReadStatus.READY) {
                output.writer().value(input.value());
                output.flush();
              }
              return status;
            });
    new Thread(task).start();
    return task;
  }

  private SSLContext selfSigned() throws Exception {
    Path file = directory.resolve("keys.p12");
    String password = "test-only";
    Child.Result made =
        Child.run(
            List.of(
                Child.jdkTool("keytool"),
                "-genkeypair",
                "-keyalg",
                "EC",
                "-dname",
                "CN=localhost",
                "-storepass",
                password,
                "-keystore",
                file.toString()));
    assertThat(made.exitCode()).as(made.err()).isZero();
    KeyStore store = KeyStore.getInstance(file.toFile(), password.toCharArray());
    KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(store, password.toCharArray());
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return context;
  }

  private static RespBulkString randomBulk(int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(1).nextBytes(bytes);
    return RespBulkString.wrap(bytes);
  }
}
