package io.respcodec.bench;

/**
 * One row of the table: a piece of work, done by us and by a peer.
 *
 * @param name what selects it, such as {@code codec/strings/arrays}
 * @param work what the table calls it
 * @param charted whether the chart shows it
 */
record Case(String name, String work, boolean charted, Contender ours, Contender peer) {}
