package io.respcodec.netty;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.respcodec.netty.Sockets.Threads;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs a class's tests on each transport, with the handler on the event loop and on an executor
 * group. A transport that is not available is skipped.
 */
@Tag("sockets")
@Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@ExtendWith(Leaks.class)
@ParameterizedClass
@MethodSource("setups")
abstract class OnEveryTransport {
  /** The tests of one setup share a listener, which JUnit closes after the last of them. */
  static final class Setup implements AutoCloseable {
    final Transport transport;
    final Threads threads;
    private Sockets shared;

    Setup(Transport transport, Threads threads) {
      this.transport = transport;
      this.threads = threads;
    }

    @Override
    public void close() {
      if (shared != null) {
        shared.close();
      }
    }

    @Override
    public String toString() {
      return transport + ", " + threads;
    }
  }

  @Parameter Setup setup;
  Sockets sockets;

  static Stream<Setup> setups() {
    return Stream.of(Transport.values())
        .flatMap(transport -> Stream.of(Threads.values()).map(each -> new Setup(transport, each)));
  }

  @BeforeEach
  void listen() {
    assumeTrue(setup.transport.isAvailable(), () -> setup.transport + " is not available");
    if (setup.shared == null) {
      setup.shared = new Sockets(setup.transport, setup.threads, 2);
    }
    sockets = setup.shared;
  }
}
