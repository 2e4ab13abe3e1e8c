/**
 * Digits, doubles and line scanning that the other packages share. Not exported and not API. It
 * imports only the vocabulary.
 */
@NullMarked
package io.respcodec.internal;

import org.jspecify.annotations.NullMarked;
