/**
 * Reads the part of an AOF that a caller selected. {@code Selection} holds the criteria, and {@code
 * Selector} applies them and passes the result to a {@code SelectionOutput}. This package may
 * import {@code files}, {@code servers} and {@code report}.
 */
@NullMarked
package io.respcodec.tools.select;

import org.jspecify.annotations.NullMarked;
