package io.respcodec.netty;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.util.ResourceLeakDetector;
import io.netty.util.Version;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Fails a class after whose tests Netty's leak detector finds any buffer but a planted one. */
final class Leaks implements BeforeAllCallback, AfterAllCallback {
  /** Mutation testing sets this, because it would repeat the collections for every single test. */
  private static final boolean SKIPPED = Boolean.getBoolean("leaks.skip");

  private final List<String> reports = new CopyOnWriteArrayList<>();

  @Override
  public void beforeAll(ExtensionContext context) {
    if (SKIPPED) {
      return;
    }
    assertThat(ResourceLeakDetector.getLevel()).isEqualTo(ResourceLeakDetector.Level.PARANOID);
    assertThat(Version.identify().values())
        .isNotEmpty()
        .allMatch(jar -> jar.artifactVersion().startsWith(System.getProperty("netty.expected")));
    ByteBufUtil.setLeakListener((type, records) -> reports.add(records));
  }

  @Override
  public void afterAll(ExtensionContext context) throws InterruptedException {
    if (SKIPPED) {
      return;
    }
    // The detector only looks while its logger is on, so the logger's output is dropped instead.
    var logger = java.util.logging.Logger.getLogger(ResourceLeakDetector.class.getName());
    logger.setUseParentHandlers(false);
    // The second round starts after all that the first one's collection found has been reported.
    for (int round = 0; round < 2; round++) {
      String planted = "planted " + round + " after " + context.getDisplayName();
      ByteBufAllocator.DEFAULT.buffer(1).touch(planted);
      for (int i = 0; reports.stream().noneMatch(report -> report.contains(planted)); i++) {
        assertThat(i).as("collections before the planted leak is found").isLessThan(1000);
        System.gc();
        Thread.sleep(5);
        ByteBufAllocator.DEFAULT.buffer(1).release();
      }
    }
    assertThat(reports).allMatch(report -> report.contains("planted"));
  }
}
