/**
 * Loads {@code vectors.json}, the language-neutral data in this package's folder. It imports no
 * codec, so any codec can be tested with it.
 */
@NullMarked
package io.respcodec.vectors;

import org.jspecify.annotations.NullMarked;
