package io.respcodec.nio.aof;

import static io.respcodec.nio.aof.Aofs.replay;
import static io.respcodec.nio.aof.Aofs.resp;
import static io.respcodec.testing.Bytes.latin1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.respcodec.command.Command;
import io.respcodec.command.CommandParser;
import io.respcodec.nio.aof.AofWriter.Fsync;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class AofWriterAsyncTest {
  private static final String LOG = "appendonly.aof.1.incr.aof";
  private static final Command A = Command.of("INCR", "a");
  private static final Command B = Command.of("INCR", "b");

  @TempDir Path directory;
  private final FailingDisk disk = new FailingDisk();
  private final ExecutorService pool = Executors.newCachedThreadPool();
  private final CompletableFuture<Void> resumeDisk = new CompletableFuture<>();

  @AfterEach
  void stopThreads() {
    resumeDisk.complete(null);
    pool.shutdownNow();
  }

  private AofWriter open(Fsync fsync) throws IOException {
    return AofWriter.builder(directory).fsync(fsync).disk(disk).open();
  }

  /** Makes the next sync of {@code file} wait for {@link #resumeDisk}, and tells when it does. */
  private CompletableFuture<Void> stallSyncOf(String file) {
    var stalled = new CompletableFuture<Void>();
    disk.duringSync =
        name -> {
          if (name.equals(file) && stalled.complete(null)) {
            resumeDisk.join();
          }
        };
    return stalled;
  }

  /** Appends {@link #A}, and returns while its fsync is stalled. */
  private CompletableFuture<Void> appendAndStall(AofWriter writer) {
    CompletableFuture<Void> stalled = stallSyncOf(LOG);
    CompletableFuture<Void> first = writer.appendAsync(0, A);
    stalled.join();
    return first;
  }

  private static List<CompletableFuture<Void>> appendMany(AofWriter writer, int count) {
    return IntStream.range(0, count).mapToObj(i -> writer.appendAsync(0, B)).toList();
  }

  private static void assertFails(CompletableFuture<?> future, String message) {
    assertThatThrownBy(future::join)
        .cause()
        .isInstanceOf(IOException.class)
        .hasMessageContaining(message);
  }

  @Test
  void appendsDuringAnFsyncReturnAtOnceAndShareOneWriteAndOneFsync() throws IOException {
    try (AofWriter writer = open(Fsync.ALWAYS)) {
      CompletableFuture<Void> first = appendAndStall(writer);
      disk.synced.clear();
      disk.writes.set(0);
      List<CompletableFuture<Void>> batch = appendMany(writer, 100);
      CompletableFuture<Long> durableOnCompletion =
          batch.get(0).thenApply(done -> disk.durableSize.get());
      assertThat(first).isNotDone();
      assertThat(batch).noneMatch(Future::isDone);

      resumeDisk.complete(null);
      batch.forEach(CompletableFuture::join);

      assertThat(disk.writes).hasValue(1);
      assertThat(disk.synced).as("the stalled fsync, and the batch's").containsExactly(LOG, LOG);
      assertThat(durableOnCompletion.join()).isEqualTo(Files.size(directory.resolve(LOG)));
    }
  }

  @Test
  void withoutAlwaysAFutureCompletesOnceWrittenEvenDuringASync() throws Exception {
    try (AofWriter writer = open(Fsync.NO)) {
      CompletableFuture<Void> stalled = stallSyncOf(LOG);
      Future<?> sync = inBackground(writer::sync);
      stalled.join();

      writer.appendTransactionAsync(1, List.of(A, B)).join();

      assertThat(directory.resolve(LOG))
          .hasContent(resp("SELECT 1", "MULTI", "INCR a", "INCR b", "EXEC"));
      resumeDisk.complete(null);
      sync.get();
    }
  }

  @Test
  void aParsersViewMayBeOverwrittenAsSoonAsTheCallReturns() throws IOException {
    try (AofWriter writer = open(Fsync.ALWAYS)) {
      var unused = appendAndStall(writer);
      byte[] request = latin1(resp("SET k v"));
      var parser = new CommandParser();
      assertThat(parser.parse(ByteBuffer.wrap(request))).isTrue();
      unused = writer.appendAsync(0, parser.command());
      Arrays.fill(request, (byte) 'x');
      resumeDisk.complete(null);
    }

    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a", "SET k v");
  }

  @ParameterizedTest
  @EnumSource(Fsync.class)
  void eachThreadsAppendsKeepTheirOrderAmongBlockingOnesSyncsAndNewFiles(Fsync fsync)
      throws Exception {
    int count = 400;
    try (AofWriter writer = open(fsync)) {
      List<Future<?>> threads = new ArrayList<>();
      for (int database = 0; database < 4; database++) {
        int own = database;
        threads.add(inBackground(() -> appendInEveryWay(writer, own, count)));
      }
      for (Future<?> thread : threads) {
        thread.get();
      }
    }

    int[] next = new int[4];
    int database = -1;
    for (String command : replay(directory)) {
      if (command.startsWith("SELECT ")) {
        database = Integer.parseInt(command.substring("SELECT ".length()));
      } else if (command.startsWith("INCR ")) {
        assertThat(command).isEqualTo("INCR " + database + ":" + next[database]++);
      }
    }
    assertThat(next).containsOnly(count);
  }

  private static void appendInEveryWay(AofWriter writer, int database, int count)
      throws IOException {
    var random = new Random(database);
    List<CompletableFuture<Void>> futures = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Command command = Command.of("INCR", database + ":" + i);
      switch (random.nextInt(8)) {
        case 0 -> writer.append(database, command);
        case 1 -> futures.add(writer.appendTransactionAsync(database, List.of(command)));
        default -> futures.add(writer.appendAsync(database, command));
      }
      if (random.nextInt(40) == 0) {
        if (database == 1) {
          writer.rewrite().close();
        } else {
          writer.sync();
        }
      }
    }
    futures.get(futures.size() - 1).join();
    assertThat(futures).allMatch(future -> future.isDone() && !future.isCompletedExceptionally());
  }

  @Test
  void aRewriteReplacesTheAppendsBeforeItAndKeepsThoseDuringIt() throws Exception {
    try (AofWriter writer = open(Fsync.ALWAYS)) {
      CompletableFuture<Void> stalled = stallSyncOf("temp-appendonly.aof.manifest");
      Future<?> rewriting =
          inBackground(
              () -> {
                for (int i = 0; i < 50; i++) {
                  var unused = writer.appendAsync(2, A);
                }
                try (AofWriter.Rewrite rewrite = writer.rewrite()) {
                  rewrite.append(2, Command.of("SET", "a", "50"));
                  rewrite.commit();
                }
              });
      stalled.join();
      CompletableFuture<Void> during = writer.appendAsync(2, B);
      resumeDisk.complete(null);
      rewriting.get();
      during.join();
    }

    assertThat(replay(directory)).containsExactly("SELECT 2", "SET a 50", "SELECT 2", "INCR b");
  }

  @Test
  void aFullDiskFailsTheWholeBatchAndEveryLaterAppendSoThatTheLogHasNoGap() throws IOException {
    AofWriter writer = open(Fsync.ALWAYS);
    CompletableFuture<Void> first = appendAndStall(writer);
    List<CompletableFuture<Void>> batch = appendMany(writer, 10);
    disk.freeBytes = 100;
    resumeDisk.complete(null);

    batch.forEach(future -> assertFails(future, "No space left on device"));
    assertThat(first).isCompleted();
    assertThat(directory.resolve(LOG)).hasContent(resp("SELECT 0", "INCR a"));
    disk.freeBytes = Long.MAX_VALUE;
    assertFails(writer.appendAsync(0, B), "opened again");
    assertThatThrownBy(() -> writer.append(0, B)).hasMessageContaining("opened again");
    assertThatThrownBy(writer::close).hasMessageContaining("No space left on device");
    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a");
  }

  @Test
  void aFailedFsyncAlsoFailsTheAppendsThatWaitedBehindIt() throws IOException {
    AofWriter writer = open(Fsync.ALWAYS);
    CompletableFuture<Void> first = appendAndStall(writer);
    CompletableFuture<Void> behind = writer.appendTransactionAsync(0, List.of(B));
    disk.syncsLeft = 0;
    resumeDisk.complete(null);

    assertFails(first, "Input/output error");
    assertFails(behind, "Input/output error");
    assertThatThrownBy(writer::close).hasMessageContaining("opened again");
    assertThat(directory.resolve(LOG)).isEmptyFile();
  }

  @Test
  void aFullQueueRefusesAtOnceAndAcceptsAgainOnceTheDiskHasCaughtUp() throws IOException {
    Command big = Command.of("SET", "k", "v".repeat(8 << 20));
    try (AofWriter writer = open(Fsync.ALWAYS)) {
      CompletableFuture<Void> last = appendAndStall(writer);
      for (int i = 0; i < 8; i++) {
        last = writer.appendAsync(0, big);
        assertThat(last).isNotDone();
      }

      CompletableFuture<Void> refused = writer.appendAsync(0, A);
      assertThat(refused).isCompletedExceptionally();
      assertFails(refused, "64 MiB");
      resumeDisk.complete(null);
      last.join();
      writer.appendAsync(0, B).join();
    }

    assertThat(replay(directory).stream().map(command -> command.substring(0, 6)))
        .filteredOn(command -> !command.equals("SET k "))
        .containsExactly("SELECT", "INCR a", "INCR b");
  }

  @ParameterizedTest
  @EnumSource(Fsync.class)
  void closingFinishesWhatWasAcceptedAndRefusesTheRest(Fsync fsync) throws IOException {
    AofWriter writer = open(fsync);
    List<CompletableFuture<Void>> accepted = appendMany(writer, 5000);
    Thread.currentThread().interrupt();
    writer.close();

    assertThat(Thread.interrupted()).isTrue();
    assertThat(accepted).allMatch(future -> future.isDone() && !future.isCompletedExceptionally());
    assertThat(disk.durableSize).hasValue(Files.size(directory.resolve(LOG)));
    assertThat(replay(directory)).hasSize(1 + 5000);
    assertFails(writer.appendAsync(0, A), "the AOF is closed");
  }

  @Test
  void cancellingOneFutureAffectsNeitherItsCommandNorItsBatch() throws IOException {
    try (AofWriter writer = open(Fsync.ALWAYS)) {
      var unused = appendAndStall(writer);
      List<CompletableFuture<Void>> batch = appendMany(writer, 2);
      batch.get(0).cancel(true);
      resumeDisk.complete(null);
      batch.get(1).join();
    }

    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a", "INCR b", "INCR b");
  }

  @Test
  void aCallbackMayAppendAndCloseWithoutDeadlock() throws IOException {
    AofWriter writer = open(Fsync.ALWAYS);
    var closed = new CompletableFuture<Void>();
    var unused =
        appendAndStall(writer)
            .thenRun(
                () -> {
                  try (writer) {
                    writer.append(0, B);
                  } catch (IOException e) {
                    closed.completeExceptionally(e);
                  }
                  closed.complete(null);
                });
    resumeDisk.complete(null);
    closed.join();

    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a", "INCR b");
  }

  @Test
  void anEmptyTransactionLogsNothingAndCompletesAfterEarlierAppends() throws IOException {
    try (AofWriter writer = open(Fsync.ALWAYS)) {
      CompletableFuture<Void> first = appendAndStall(writer);
      CompletableFuture<Void> empty = writer.appendTransactionAsync(5, List.of());
      assertThat(empty).isNotDone();
      resumeDisk.complete(null);
      empty.join();
      assertThat(first).isCompleted();
    }

    assertThat(replay(directory)).containsExactly("SELECT 0", "INCR a");
  }

  @Test
  void anAppendThatThrowsLeavesItsBatchIntact() throws IOException {
    var times = List.of(Instant.ofEpochSecond(7)).iterator();
    try (AofWriter writer = AofWriter.builder(directory).timestamps(times::next).open()) {
      CompletableFuture<Void> good = writer.appendAsync(0, A);
      assertThatThrownBy(() -> writer.appendAsync(0, Command.of("MULTI")).join())
          .isInstanceOf(IllegalArgumentException.class);
      assertThatThrownBy(() -> writer.appendAsync(1, B).join())
          .isInstanceOf(NoSuchElementException.class);
      good.join();
    }

    assertThat(directory.resolve(LOG)).hasContent("#TS:7\r\n" + resp("SELECT 0", "INCR a"));
  }

  private interface Task {
    void run() throws IOException;
  }

  private Future<?> inBackground(Task task) {
    Callable<Void> call =
        () -> {
          task.run();
          return null;
        };
    return pool.submit(call);
  }
}
