/** JMH benchmarks of this codec and its peers. {@link io.respcodec.bench.Report} runs them all. */
@NullMarked
package io.respcodec.bench;

import org.jspecify.annotations.NullMarked;
