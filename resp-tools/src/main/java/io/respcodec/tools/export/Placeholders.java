package io.respcodec.tools.export;

import io.respcodec.command.Command;
import java.util.List;

/**
 * The placeholders that {@link HeldExpiries} gives a server, and the Lua scripts that read them
 * back where no single command can. Each script touches one key, so a cluster runs it too. A script
 * is needed if fields expire, if an expiry has a condition such as {@code GT}, if the log has
 * scripts or unknown commands, or if the target may be Redis 6.2.
 *
 * <p>A placeholder is the real expiry moved about 1,900 years ahead, which is below the latest
 * expiry that Redis accepts for a field. All expiries that have already passed share the first
 * placeholder. The placeholders therefore span only the time that the replay may take.
 *
 * @param start when the replay starts, in Unix milliseconds
 * @param end the latest expiry that may pass while it runs
 */
record Placeholders(long start, long end) {
  private static final long HOUR = 3_600_000;
  private static final long SHIFT = 60_000_000_000_000L;

  /** Decodes a placeholder. ARGV[1] and ARGV[2] are the first and the last placeholder. */
  private static final String REAL =
      """
      local k, first, last = KEYS[1], tonumber(ARGV[1]), tonumber(ARGV[2])
      local function real(t)
       if t < first or t > last then return t end
       return t == first and 1 or t - 6e13
      end
      """;

  /** Sets expiry ARGV[3] if the conditions ARGV[4] hold, for the fields that follow or the key. */
  private static final String SET_IF =
      REAL
          + """
          local new, c = real(tonumber(ARGV[3])), ARGV[4]
          local function holds(old)
           if old < 0 then return old == -1 and not (c:find('XX') or c:find('GT')) end
           old = real(old)
           return not (c:find('NX') or c:find('GT') and new <= old or c:find('LT') and new >= old)
          end
          if #ARGV == 4 and holds(redis.call('PEXPIRETIME', k)) then
           redis.call('PEXPIREAT', k, ARGV[3])
          end
          for i = 5, #ARGV do
           if holds(redis.call('HPEXPIRETIME', k, 'FIELDS', 1, ARGV[i])[1] or -2) then
            redis.call('HPEXPIREAT', k, ARGV[3], 'FIELDS', 1, ARGV[i])
           end
          end
          """;

  private static final String RELEASE_KEY =
      REAL
          + """
          local t = redis.call('PEXPIRETIME', k)
          if real(t) ~= t then redis.call('PEXPIREAT', k, string.format('%.0f', real(t))) end
          """;

  private static final String RELEASE_FIELDS =
      REAL
          + """
          if redis.call('TYPE', k).ok ~= 'hash' then return end
          for _, f in ipairs(redis.call('HKEYS', k)) do
           local t = redis.call('HPEXPIRETIME', k, 'FIELDS', 1, f)[1] or -2
           if real(t) ~= t then
            redis.call('HPEXPIREAT', k, string.format('%.0f', real(t)), 'FIELDS', 1, f)
           end
          end
          """;

  /** This one also runs on Redis 6.2, which has no PEXPIRETIME. */
  private static final String SET_IF_PLACEHOLDER =
      "if redis.call('PTTL', KEYS[1]) > 5e13 then redis.call('PEXPIREAT', KEYS[1], ARGV[1]) end";

  /** Allows an hour, and a second more for each MiB of input. */
  static Placeholders forInput(long bytes) {
    long now = System.currentTimeMillis();
    return new Placeholders(now, now + HOUR + (bytes >> 20) * 1000);
  }

  /** Allows a year, because a file may be loaded long after it was written. */
  static Placeholders forFile() {
    long now = System.currentTimeMillis();
    return new Placeholders(now, now + 365 * 24 * HOUR);
  }

  boolean covers(long expiry) {
    return expiry <= end;
  }

  /** Returns the placeholder for {@code expiry}, or the expiry itself if it needs none. */
  long placeholder(long expiry) {
    return covers(expiry) ? SHIFT + Math.max(expiry, start) : expiry;
  }

  /** Returns a command that evaluates the conditions of {@code expiry} on the real times. */
  Command setIf(ExpiryArgument expiry) {
    return eval(
        SET_IF,
        expiry.command().bytes(1),
        List.of(placeholder(expiry.millis()), expiry.conditions()),
        expiry.fields());
  }

  /** Returns a command that gives a key the real expiry behind its placeholder, if it has one. */
  Command releaseKey(byte[] key) {
    return eval(RELEASE_KEY, key, List.of(), List.of());
  }

  /** Returns a command that does the same for each field of a hash. */
  Command releaseFields(byte[] key) {
    return eval(RELEASE_FIELDS, key, List.of(), List.of());
  }

  /** Returns a command that sets the expiry of a key that still has a placeholder. */
  static Command setIfPlaceholder(byte[] key, long expiry) {
    return Command.of("EVAL", SET_IF_PLACEHOLDER, 1, key, expiry);
  }

  private Command eval(String script, byte[] key, List<Object> arguments, List<byte[]> fields) {
    return Command.of("EVAL", script, 1, key, SHIFT + start, SHIFT + end, arguments, fields);
  }
}
