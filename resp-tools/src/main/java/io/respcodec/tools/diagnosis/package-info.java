/**
 * Finds what is wrong with an AOF. {@code Survey} reads it once, and {@code Diagnosis} gives each
 * fault its likely cause and its remedy. Checking and repairing share both, so a repair does what a
 * check advises. Of this module's packages, it imports only {@code files} and {@code report}.
 */
@NullMarked
package io.respcodec.tools.diagnosis;

import org.jspecify.annotations.NullMarked;
