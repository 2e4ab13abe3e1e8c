package io.respcodec.acceptance;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What would break a program that was written against an earlier {@link PublicApi} listing. */
final class ApiBreaks {
  private ApiBreaks() {}

  static List<String> between(String released, String current) {
    Map<String, List<String>> before = membersByType(released);
    Map<String, List<String>> after = membersByType(current);
    List<String> breaks = new ArrayList<>();
    before.forEach(
        (type, members) -> {
          List<String> kept = after.get(type);
          if (kept == null) {
            breaks.add("lost or changed: " + type);
            return;
          }
          members.stream()
              .filter(member -> !kept.contains(member))
              .forEach(member -> breaks.add("lost or changed in " + type + ": " + member));
          kept.stream()
              .filter(member -> !members.contains(member) && breaksByBeingThere(type, member))
              .forEach(member -> breaks.add("added to " + type + ": " + member));
        });
    List<String> sealed =
        before.keySet().stream()
            .filter(type -> type.startsWith("sealed "))
            .map(type -> type.replaceAll(" : .*", "").replaceAll(".*\\.", ""))
            .toList();
    after.keySet().stream()
        .filter(type -> !before.containsKey(type) && type.contains(" : "))
        .filter(
            type ->
                List.of(type.replaceAll(".* : ", "").split(", ")).stream()
                    .anyMatch(sealed::contains))
        .forEach(type -> breaks.add("a new kind in a sealed hierarchy: " + type));
    return breaks;
  }

  /** A new constant breaks an exhaustive switch, and a new abstract method an implementer. */
  private static boolean breaksByBeingThere(String type, String member) {
    return type.startsWith("enum ")
        ? !member.contains("(")
        : !type.startsWith("sealed ") && member.startsWith("abstract ");
  }

  private static Map<String, List<String>> membersByType(String listing) {
    Map<String, List<String>> types = new LinkedHashMap<>();
    List<String> members = new ArrayList<>();
    for (String line : listing.lines().toList()) {
      if (line.startsWith(" ")) {
        members.add(line.strip());
      } else if (!line.isEmpty()) {
        members = new ArrayList<>();
        types.put(line, members);
      }
    }
    return types;
  }
}
