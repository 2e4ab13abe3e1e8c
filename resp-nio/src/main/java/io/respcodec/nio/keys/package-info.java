/** The table of commands and their keys. It is not exported, and imports only {@code resp-core}. */
@NullMarked
package io.respcodec.nio.keys;

import org.jspecify.annotations.NullMarked;
