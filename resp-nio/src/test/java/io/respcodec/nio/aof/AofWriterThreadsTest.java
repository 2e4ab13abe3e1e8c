package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.replay;
import static io.respcodec.nio.aof.Aofs.resp;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.command.Command;
import io.respcodec.nio.aof.AofWriter.Fsync;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class AofWriterThreadsTest {
  private static final int THREADS = 32;
  private static final int APPENDS = 50;
  private static final String LOG = "appendonly.aof.1.incr.aof";

  @TempDir Path directory;
  private final FailingDisk disk = new FailingDisk();
  private final ExecutorService pool = Executors.newCachedThreadPool();

  private interface Append {
    void run(String key) throws IOException;
  }

  @AfterEach
  void stopThreads() {
    pool.shutdownNow();
  }

  private AofWriter open(Fsync fsync) throws IOException {
    return AofWriter.builder(directory).fsync(fsync).disk(disk).open();
  }

  /** Calls {@code append} from all threads at once, each time with a key of its own. */
  private void fromAllThreads(Append append) throws Exception {
    var start = new CyclicBarrier(THREADS);
    List<Callable<Void>> tasks = new ArrayList<>();
    for (int thread = 0; thread < THREADS; thread++) {
      String prefix = thread + ":";
      tasks.add(
          () -> {
            start.await();
            for (int i = 0; i < APPENDS; i++) {
              append.run(prefix + i);
            }
            return null;
          });
    }
    for (Future<Void> task : pool.invokeAll(tasks)) {
      task.get();
    }
  }

  private List<String> loggedKeys() throws IOException {
    return replay(directory).stream()
        .filter(command -> command.startsWith("INCR "))
        .map(command -> command.substring("INCR ".length()))
        .toList();
  }

  @Test
  void threadsShareFsyncsAndNoneReturnsBeforeItsOwnBytesAreSynced() throws Exception {
    Map<String, Long> durableOnReturn = new ConcurrentHashMap<>();
    try (AofWriter writer = open(Fsync.ALWAYS)) {
      disk.synced.clear();
      disk.duringSync = name -> LockSupport.parkNanos(50_000);
      fromAllThreads(
          key -> {
            writer.append(0, Command.of("INCR", key));
            durableOnReturn.put(key, disk.durableSize.get());
          });
    }

    assertThat(disk.synced).hasSizeLessThanOrEqualTo(THREADS * APPENDS / 5);
    assertThat(durableOnReturn).hasSize(THREADS * APPENDS);
    String log = Files.readString(directory.resolve(LOG));
    durableOnReturn.forEach(
        (key, durable) ->
            assertThat(log.indexOf(resp("INCR " + key)))
                .isBetween(0, durable.intValue() - resp("INCR " + key).length()));
  }

  @Test
  void aFailedFsyncFailsItsWholeGroupAndOnlyAcknowledgedAppendsLoad() throws Exception {
    Set<String> acknowledged = ConcurrentHashMap.newKeySet();
    AofWriter writer = open(Fsync.ALWAYS);
    disk.syncsLeft = 10;
    fromAllThreads(
        key -> {
          try {
            writer.append(0, Command.of("INCR", key));
            acknowledged.add(key);
          } catch (IOException e) {
            assertThat(e).hasMessageContaining("Input/output error");
          }
        });

    assertThatThrownBy(writer::close).hasMessageContaining("opened again");
    assertThat(acknowledged).isNotEmpty().hasSizeLessThan(THREADS * APPENDS);
    assertThat(loggedKeys()).containsExactlyInAnyOrderElementsOf(acknowledged);
  }

  @ParameterizedTest
  @EnumSource(Fsync.class)
  void appendsSyncsRewritesAndClosingMayAllOverlap(Fsync fsync) throws Exception {
    Set<String> acknowledged = ConcurrentHashMap.newKeySet();
    AofWriter writer = open(fsync);
    fromAllThreads(
        key -> {
          try {
            writer.append(0, Command.of("INCR", key));
            acknowledged.add(key);
            if (key.equals("0:40")) {
              writer.close();
            } else if (key.startsWith("0:")) {
              writer.rewrite().close();
            } else if (key.endsWith("7")) {
              writer.sync();
            }
          } catch (IOException e) {
            assertThat(e).hasMessage("the AOF is closed");
          }
        });

    assertThat(loggedKeys()).containsExactlyInAnyOrderElementsOf(acknowledged);
  }

  @ParameterizedTest
  @EnumSource(Fsync.class)
  void interruptedThreadsAppendLikeAnyOtherAndStayInterrupted(Fsync fsync) throws Exception {
    try (AofWriter writer = AofWriter.builder(directory).fsync(fsync).open()) {
      fromAllThreads(
          key -> {
            boolean interrupted = key.endsWith("3");
            if (interrupted) {
              Thread.currentThread().interrupt();
            }
            writer.append(0, Command.of("INCR", key));
            if (key.equals("0:13")) {
              writer.sync();
              writer.rewrite().close();
            }
            assertThat(Thread.interrupted()).isEqualTo(interrupted);
          });
    }

    assertThat(loggedKeys()).hasSize(THREADS * APPENDS).doesNotHaveDuplicates();
  }

  @Test
  void appendsContinueAtEveryStepOfACommit() throws Exception {
    List<String> steps = new ArrayList<>();
    try (AofWriter writer = open(Fsync.ALWAYS);
        AofWriter.Rewrite rewrite = writer.rewrite()) {
      disk.duringSync =
          name -> {
            if (!name.endsWith(".incr.aof")) {
              steps.add(Files.exists(directory.resolve(LOG)) ? "before" : "after");
              CompletableFuture.runAsync(() -> appendUnchecked(writer), pool).join();
            }
          };
      rewrite.commit();
    }

    assertThat(steps).as("steps around the deletion").contains("before", "after");
    assertThat(loggedKeys()).hasSameSizeAs(steps);
  }

  private static void appendUnchecked(AofWriter writer) {
    try {
      writer.append(0, Command.of("INCR", "a"));
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }
}
