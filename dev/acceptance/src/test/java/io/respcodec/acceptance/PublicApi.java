package io.respcodec.acceptance;

import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a module exports, as text that is the same on every JDK. */
final class PublicApi {
  private PublicApi() {}

  static ModuleReference moduleOf(Class<?> member) {
    return ModuleFinder.of(Path.of(Examples.locationOf(member))).findAll().iterator().next();
  }

  static List<String> packages(Class<?> member) {
    return moduleOf(member).descriptor().exports().stream()
        .filter(export -> !export.isQualified())
        .map(export -> export.source())
        .sorted()
        .toList();
  }

  static String listing(Class<?> member) throws IOException, ClassNotFoundException {
    var text = new StringBuilder("module " + moduleOf(member).descriptor().name() + "\n");
    try (ModuleReader reader = moduleOf(member).open();
        Stream<String> files = reader.list()) {
      for (String file : files.filter(name -> name.matches("[\\w/$]+\\.class")).sorted().toList()) {
        Class<?> type = Class.forName(file.replace(".class", "").replace('/', '.'));
        if (packages(member).contains(type.getPackageName()) && isVisible(type)) {
          text.append('\n').append(header(type)).append('\n');
          Stream.of(
                  type.getDeclaredFields(),
                  type.getDeclaredConstructors(),
                  type.getDeclaredMethods())
              .<Member>flatMap(Stream::of)
              .filter(each -> isVisible(each.getModifiers()) && !each.isSynthetic())
              .sorted(Comparator.comparing(Member::getName).thenComparing(PublicApi::signature))
              .forEach(each -> text.append("  ").append(signature(each)).append('\n'));
        }
      }
    }
    return text.toString();
  }

  private static boolean isVisible(Class<?> type) {
    return type == null || (isVisible(type.getModifiers()) && isVisible(type.getEnclosingClass()));
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  private static String header(Class<?> type) {
    String kind =
        type.isEnum()
            ? "enum"
            : type.isRecord()
                ? "record"
                : type.isInterface()
                    ? "interface"
                    : Modifier.toString(type.getModifiers() & (Modifier.ABSTRACT | Modifier.FINAL))
                        + " class";
    String parents =
        Stream.concat(
                Stream.ofNullable(type.getGenericSuperclass()),
                Stream.of(type.getGenericInterfaces()))
            .map(Type::getTypeName)
            .filter(name -> !name.matches("java\\.lang\\.(Object|Record|Enum<.*)"))
            .collect(Collectors.joining(", "));
    String variables =
        Stream.of(type.getTypeParameters())
            .map(TypeVariable::getName)
            .collect(Collectors.joining(", "));
    return ((type.isSealed() ? "sealed " : "") + kind + " " + type.getName()).strip()
        + (variables.isEmpty() ? "" : "<" + variables + ">")
        + (parents.isEmpty() ? "" : " : " + shorten(parents));
  }

  private static String signature(Member member) {
    String full =
        member instanceof Field field
            ? field.toGenericString()
            : ((Executable) member).toGenericString();
    return shorten(full.replace(member.getDeclaringClass().getName() + ".", ""))
        .replace("public ", "");
  }

  private static String shorten(String text) {
    return text.replaceAll("\\b(?:[a-z]+\\.)+(?=[A-Z])", "");
  }
}
