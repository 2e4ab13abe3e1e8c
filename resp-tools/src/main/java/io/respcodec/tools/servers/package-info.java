/**
 * The differences between servers. {@code Rules} is the table of commands and options that some
 * servers lack, and {@code Translator} applies it for one {@code TargetServer}. This package
 * imports no other package of this module.
 */
@NullMarked
package io.respcodec.tools.servers;

import org.jspecify.annotations.NullMarked;
