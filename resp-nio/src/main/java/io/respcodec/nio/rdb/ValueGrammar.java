package io.respcodec.nio.rdb;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Parses each type of value. The listener decides how much is decoded: for {@link ValueDepth#SKIP},
 * this only finds where the value ends. Every item takes at least one byte, so a damaged count soon
 * runs into the end of the file.
 */
final class ValueGrammar {
  /** The longest item leaves room in its array for the window that LZF needs. */
  static final int LONGEST_ITEM = RdbInput.LARGEST - (32 << 10);

  private static final long LAST_FIELD_EXPIRY = (1L << 48) - 1;
  private static final int PLAIN_NODE = 1;
  private static final int PACKED_NODE = 2;
  private static final String MODULE_ALPHABET =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

  /** What a container's elements are. */
  private enum Shape {
    LIST,
    SET,
    SORTED_SET,
    HASH,
    EXPIRING_HASH
  }

  private final RdbInput in;
  private final int maxItem;
  private final Slice first;
  private final Slice second = new Slice();
  private final Slice third = new Slice();
  private final Slice container = new Slice();
  private final Listpack listpack = new Listpack();
  private final Ziplist ziplist = new Ziplist();
  private final Zipmap zipmap = new Zipmap();
  private final Intset intset = new Intset();
  private final Fingerprints members = Fingerprints.forMembers();
  private @Nullable StreamGrammar streams;

  // These describe the value that is being read.
  private ValueListener to = ValueDepth.SKIP;
  private boolean skipping;
  private int kept;
  private int remembered;
  private long itemOffset;

  ValueGrammar(RdbInput in, long maxItem) {
    this.in = in;
    this.maxItem = (int) Math.min(maxItem, LONGEST_ITEM);
    first = in.first;
  }

  void read(StoredKey key, ValueListener listener) throws IOException {
    skipping = listener == ValueDepth.SKIP;
    kept = skipping ? 0 : listener.kept();
    if (key.storedType == RdbType.STRING) {
      stringValue(listener);
      return;
    }
    to = listener;
    remembered = listener.remembered();
    try {
      collection(key);
    } finally {
      members.clear();
      first.release();
      second.release();
      container.release();
    }
  }

  private void stringValue(ValueListener listener) throws IOException {
    if (kept == 0 || !listener.streamsLongStrings()) {
      listener.item(string(second));
      return;
    }
    LongString content = in.stringOrLongString(second, maxItem);
    if (content == null) {
      listener.item(second);
    } else {
      listener.longString(content);
      content.skipRest();
    }
  }

  private void collection(StoredKey key) throws IOException {
    RdbType type = key.storedType;
    switch (type) {
      case MODULE_2 -> {
        in.number();
        skipModuleBody();
      }
      case HASH_ZIPMAP -> packed(zipmap, Shape.HASH);
      case LIST_ZIPLIST -> packed(ziplist, Shape.LIST);
      case SET_INTSET -> packed(intset, Shape.LIST);
      case ZSET_ZIPLIST -> packed(ziplist, Shape.SORTED_SET);
      case HASH_ZIPLIST -> packed(ziplist, Shape.HASH);
      case HASH_LISTPACK -> packed(listpack, Shape.HASH);
      case ZSET_LISTPACK -> packed(listpack, Shape.SORTED_SET);
      case SET_LISTPACK -> packed(listpack, Shape.SET);
      case HASH_LISTPACK_EX_PRE_GA, HASH_LISTPACK_EX -> {
        in.skip(type == RdbType.HASH_LISTPACK_EX ? Long.BYTES : 0);
        packed(listpack, Shape.EXPIRING_HASH);
      }
      case STREAM_LISTPACKS,
          STREAM_LISTPACKS_2,
          STREAM_LISTPACKS_3,
          STREAM_LISTPACKS_4,
          STREAM_LISTPACKS_5 -> {
        streams = streams == null ? new StreamGrammar(in, this) : streams;
        streams.read(key, to);
      }
      case ARRAY -> array();
      default -> {
        long earliest = type == RdbType.HASH_METADATA ? in.littleEndian(Long.BYTES) : 1;
        for (long left = in.count(); left > 0; left--) {
          itemOffset = in.offset();
          item(type, earliest);
        }
      }
    }
  }

  /** Reads one item of a type that is stored as a count followed by its items. */
  private void item(RdbType type, long earliestExpiry) throws IOException {
    switch (type) {
      case LIST -> to.item(string(second));
      case SET -> to.item(unique(string(second)));
      case ZSET -> memberWithTextScore();
      case HASH -> to.field(unique(string(first)), string(second), ValueListener.NO_EXPIRY);
      case ZSET_2 -> member(Double.longBitsToDouble(afterMember().littleEndian(Double.BYTES)));
      case LIST_QUICKLIST -> packed(ziplist, Shape.LIST);
      case LIST_QUICKLIST_2 -> listNode();
      case HASH_2 -> fieldThenExpiry();
      case HASH_METADATA_PRE_GA, HASH_METADATA -> {
        long stored = in.number();
        long expiry = fieldExpiry(stored == 0 ? 0 : earliestExpiry + stored - 1);
        to.field(unique(string(first)), string(second), expiry);
      }
      default -> throw new AssertionError(type);
    }
  }

  private RdbInput afterMember() throws IOException {
    unique(string(first));
    return in;
  }

  private void memberWithTextScore() throws IOException {
    int length = afterMember().unsignedByte();
    switch (length) {
      case 253 -> member(Double.NaN);
      case 254 -> member(Double.POSITIVE_INFINITY);
      case 255 -> member(Double.NEGATIVE_INFINITY);
      default -> {
        in.require(length);
        second.view(in.buffer, in.position, length);
        in.skip(length);
        member(false);
      }
    }
  }

  private void member(double score) throws IOException {
    check(!Double.isNaN(score), "a score is not a number");
    to.member(first, score);
  }

  private void member(boolean scoreIsInteger) throws IOException {
    check(skipping || scoreIsInteger || Scores.isValid(second), "a score is not a number");
    to.member(first, second);
  }

  private void listNode() throws IOException {
    long kind = in.number();
    check(kind == PLAIN_NODE || kind == PACKED_NODE, "a list's node is neither plain nor packed");
    if (kind == PLAIN_NODE) {
      check(string(second).fullLength > 0, "a list's plain node is empty");
      to.item(second);
    } else {
      packed(listpack, Shape.LIST);
    }
  }

  private void fieldThenExpiry() throws IOException {
    unique(string(first));
    string(second);
    if (in.unread() < Long.BYTES) {
      second.detach();
    }
    long expiry = in.littleEndian(Long.BYTES);
    check(expiry >= ValueListener.NO_EXPIRY, "a field's expiry is negative");
    to.field(first, second, expiry);
  }

  /** Redis stores 0 for a field that does not expire. */
  private long fieldExpiry(long millis) throws RdbException {
    check(millis >= 0 && millis <= LAST_FIELD_EXPIRY, "a field's expiry is out of range");
    return millis == 0 ? ValueListener.NO_EXPIRY : millis;
  }

  private void packed(PackedList format, Shape shape) throws IOException {
    if (!open(format)) {
      return;
    }
    long latest = 1;
    while (format.hasNext()) {
      format.next(first);
      if (shape != Shape.LIST) {
        unique(first);
      }
      if (shape == Shape.LIST || shape == Shape.SET) {
        to.item(first);
        continue;
      }
      format.next(second);
      if (shape == Shape.SORTED_SET) {
        member(format.isNumber);
      } else {
        long expiry = shape == Shape.HASH ? 0 : format.nextNumber(third);
        // Redis keeps the fields in order of expiry, with those that do not expire last.
        check(
            expiry == 0 || (latest != 0 && expiry >= latest),
            "the fields' expiries are out of order");
        latest = expiry;
        to.field(first, second, fieldExpiry(expiry));
      }
    }
    first.length = 0;
  }

  /** Reads a container's string into {@code format}, or passes over it and returns false. */
  boolean open(PackedList format) throws IOException {
    itemOffset = in.offset();
    string(container, skipping ? 0 : Integer.MAX_VALUE);
    if (!skipping) {
      format.open(container, itemOffset);
    }
    return !skipping;
  }

  private void array() throws IOException {
    itemOffset = in.offset();
    long count = in.count();
    long hasInsertIndex = in.number();
    check(hasInsertIndex >>> 1 == 0, "an array's flag is neither 0 nor 1");
    to.array(hasInsertIndex == 1 ? OptionalLong.of(in.number()) : OptionalLong.empty());
    for (long left = count; left > 0; left--) {
      itemOffset = in.offset();
      long index = in.number();
      third.number(index);
      unique(third);
      long tag = in.count();
      if (tag == 0 || tag == 3) {
        string(second);
      } else if (tag == 1) {
        second.number(in.littleEndian(Long.BYTES));
      } else if (tag == 2) {
        String text = Scores.text(Double.longBitsToDouble(in.littleEndian(Double.BYTES)));
        boolean looksWhole = text.chars().allMatch(c -> c == '-' || Character.isDigit(c));
        byte[] bytes = (looksWhole ? text + ".0" : text).getBytes(US_ASCII);
        second.view(bytes, 0, bytes.length);
      } else {
        throw RdbException.unsupported(itemOffset, "array element type " + tag);
      }
      to.element(index, second);
    }
  }

  /** Reads an item, as much of it as the listener needs. */
  Slice string(Slice into) throws IOException {
    return string(into, kept);
  }

  private Slice string(Slice into, int wanted) throws IOException {
    in.string(into, Math.min(wanted, maxItem));
    if (wanted > maxItem && into.fullLength > maxItem) {
      throw in.overLimit(maxItem, "a stored value", "maxFrameLength");
    }
    return into;
  }

  private Slice unique(Slice member) throws RdbException {
    return unique(0, member, itemOffset);
  }

  /** Returns {@code member}, unless the value has had it before in the same {@code group}. */
  Slice unique(int group, Slice member, long offset) throws RdbException {
    if (remembered > 0
        && (members.size() < remembered
            ? !members.add(group, member)
            : members.contains(group, member))) {
      throw RdbException.damage(offset, "the value has " + member + " twice")
          .because(FaultReason.DUPLICATE);
    }
    return member;
  }

  private void check(boolean holds, String otherwise) throws RdbException {
    if (!holds && !skipping) {
      throw RdbException.damage(itemOffset, otherwise);
    }
  }

  void skipNumbers(int count) throws IOException {
    for (int i = 0; i < count; i++) {
      in.number();
    }
  }

  /** Returns the id that a module's value starts with, and consumes nothing. */
  long peekModuleId() throws IOException {
    in.hold(Long.MAX_VALUE);
    try {
      return in.number();
    } finally {
      in.rewind();
    }
  }

  /** Returns the nine characters in the top 54 bits of a module type's id. */
  static String moduleName(long id) {
    var name = new StringBuilder();
    for (int shift = 58; shift >= 10; shift -= 6) {
      name.append(MODULE_ALPHABET.charAt((int) (id >>> shift) & 0x3F));
    }
    return name.toString();
  }

  /** Passes over a module's own data, and returns the name of its type. */
  String skipModuleData() throws IOException {
    String name = moduleName(in.number());
    skipNumbers(2);
    skipModuleBody();
    return name;
  }

  void skipKeyMetadata() throws IOException {
    for (long left = in.count(); left > 0; left--) {
      in.skip(Integer.BYTES);
      skipModuleBody();
    }
  }

  private void skipModuleBody() throws IOException {
    while (true) {
      long offset = in.offset();
      long tag = in.count();
      switch ((int) Math.min(tag, Integer.MAX_VALUE)) {
        case 0 -> {
          return;
        }
        case 1, 2 -> in.number();
        case 3 -> in.skip(Float.BYTES);
        case 4 -> in.skip(Double.BYTES);
        case 5 -> in.string(second, 0);
        default -> throw RdbException.unsupported(offset, "module field type " + tag);
      }
    }
  }
}
