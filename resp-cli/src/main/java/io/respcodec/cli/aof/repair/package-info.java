/** {@code aof repair}: runs {@code AofRepair} and prints its reports. */
@NullMarked
package io.respcodec.cli.aof.repair;

import org.jspecify.annotations.NullMarked;
