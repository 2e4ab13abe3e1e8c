/**
 * What the tools tell their caller: reports, notices, progress, and the exception for a job that a
 * tool refuses. This package imports only the exported packages of {@code resp-core} and {@code
 * resp-nio}.
 */
@NullMarked
package io.respcodec.tools.report;

import org.jspecify.annotations.NullMarked;
