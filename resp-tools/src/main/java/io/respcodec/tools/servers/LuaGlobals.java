package io.respcodec.tools.servers;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds out whether Lua source reads a global variable, by following its tokens and blocks. */
final class LuaGlobals {
  /** Matches the start of a long string or comment, or one whole token of any other kind. */
  private static final Pattern TOKEN =
      Pattern.compile("(--)?\\[(=*)\\[|--[^\\n]*|\\w+|\\.\\.+|[=~<>]=|\\S");

  private LuaGlobals() {}

  /**
   * Returns whether the source reads {@code name} where no local variable has that name. The usual
   * test for a global, {@code pcall(function() return name end)}, does not count.
   */
  static boolean reads(String source, String name) {
    List<String> tokens = tokens(source);
    List<String> guard = List.of("pcall", "(", "function", "(", ")", "return");
    int depth = 0;
    int localDepth = Integer.MAX_VALUE; // The outermost open block that has declared the name.
    for (int i = 0; i < tokens.size(); i++) {
      String token = tokens.get(i);
      switch (token) {
        case "function", "if", "do", "repeat" -> depth++;
        case "end", "until" -> {
          depth--;
          localDepth = localDepth > depth ? Integer.MAX_VALUE : localDepth;
        }
        default -> {}
      }
      boolean isField = at(tokens, i - 1).equals(".") || at(tokens, i - 1).equals(":");
      if (!token.equals(name) || isField || localDepth != Integer.MAX_VALUE) {
        continue;
      }
      int start = i - 1;
      while (at(tokens, start).equals(",")) {
        start -= 2;
      }
      if (at(tokens, start).equals("local")) {
        // In "local server = server", the right side still means the global.
        localDepth =
            at(tokens, i + 1).equals("=") && at(tokens, i + 2).equals(name) ? localDepth : depth;
      } else if (at(tokens, start).equals("for")) {
        localDepth = depth + 1;
        i = skipTo(tokens, i, "do") - 1;
      } else if (at(tokens, start).equals("function") && at(tokens, start - 1).equals("local")) {
        localDepth = depth - 1;
      } else if (opensParameters(tokens, start)) {
        localDepth = depth;
      } else if (!at(tokens, i + 1).equals("=") // This is a key in a table constructor.
          && !tokens.subList(Math.max(0, i - guard.size()), i).equals(guard)) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether the token is the parenthesis in a header such as {@code function a.b:c(}. */
  private static boolean opensParameters(List<String> tokens, int index) {
    int name = index - 1;
    while (at(tokens, name - 1).equals(".") || at(tokens, name - 1).equals(":")) {
      name -= 2;
    }
    return at(tokens, index).equals("(")
        && (at(tokens, name).equals("function") || at(tokens, name - 1).equals("function"));
  }

  private static int skipTo(List<String> tokens, int from, String token) {
    int distance = tokens.subList(from, tokens.size()).indexOf(token);
    return distance < 0 ? tokens.size() : from + distance;
  }

  private static String at(List<String> tokens, int index) {
    return index >= 0 && index < tokens.size() ? tokens.get(index) : "";
  }

  /** Splits the source after its {@code #!} line. It drops comments and the contents of strings. */
  private static List<String> tokens(String source) {
    List<String> tokens = new ArrayList<>();
    Matcher token = TOKEN.matcher(source);
    int at = source.startsWith("#!") ? Math.max(source.indexOf('\n'), 0) : 0;
    while (at < source.length() && token.find(at)) {
      String text = token.group();
      at = token.end();
      if (token.group(2) != null) {
        String close = "]" + token.group(2) + "]";
        int end = source.indexOf(close, at);
        at = end < 0 ? source.length() : end + close.length();
      } else if (text.equals("\"") || text.equals("'")) {
        while (at < source.length() && source.charAt(at) != text.charAt(0)) {
          at += source.charAt(at) == '\\' ? 2 : 1;
        }
        at++;
      }
      if (!text.startsWith("--")) {
        tokens.add(text);
      }
    }
    return tokens;
  }
}
