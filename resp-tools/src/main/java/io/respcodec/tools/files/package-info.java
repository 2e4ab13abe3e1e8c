/**
 * What all tools need to open an AOF, to notice that a server is using it, and to write a new one.
 * Of this module's packages, it imports only {@code report}.
 */
@NullMarked
package io.respcodec.tools.files;

import org.jspecify.annotations.NullMarked;
