/**
 * Fuzz targets. Each class's {@code fuzzerTestOneInput} takes any bytes, and throws if the code
 * under test throws an undocumented exception or contradicts itself.
 */
@NullMarked
package io.respcodec.fuzz;

import org.jspecify.annotations.NullMarked;
