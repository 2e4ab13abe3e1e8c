/**
 * Finds records among damaged bytes, and says whether a tail may be cut. It is not exported, and
 * knows nothing of {@code aof}.
 */
@NullMarked
package io.respcodec.nio.damage;

import org.jspecify.annotations.NullMarked;
