package io.respcodec.tools.report;

import java.nio.file.Path;
import java.util.Optional;

/**
 * The result of cutting a torn tail. After a dry run, it describes what would have been done.
 *
 * @param before the check of the AOF before the cut, with its problems and notices
 * @param offset the new size of the file that was cut, or 0 if nothing was cut
 * @param bytesCut how many bytes were removed, which is 0 if the AOF had no torn tail
 * @param savedIn the file that holds the removed bytes; append them to undo the cut
 */
public record CutReport(CheckReport before, long offset, long bytesCut, Optional<Path> savedIn) {}
