# shellcheck shell=sh
# Starts the JVM for the resp command. Both the checkout's ./resp and the installed bin/resp source
# this file, after they set these variables:
#   jar      the command's jar
#   sample   a small AOF, on which a first run records the classes that it loads
#   cache    the directory for that record, or nothing to do without one

java=${JAVA_HOME:+$JAVA_HOME/bin/}java
if ! command -v "$java" >/dev/null; then
  echo "resp: cannot find $java; install Java 17 or later, or set JAVA_HOME" >&2
  exit 2
fi

# Progress is shown only on a terminal, and Java cannot tell which of its streams are terminals.
terminals=
[ -t 1 ] && terminals=out
[ -t 2 ] && terminals=${terminals}err

# The commands keep little in memory, so the serial collector with a small initial heap starts
# fastest and keeps the process small. The heap still grows for a large value.
# What survives one collection mostly lives to the end, so it is not copied again and again.
tuning=-XX:-UsePerfData
given="$JAVA_OPTS $JAVA_TOOL_OPTIONS $JDK_JAVA_OPTIONS $_JAVA_OPTIONS"
case $given in *GC*) ;; *) tuning="$tuning -XX:+UseSerialGC -XX:NewRatio=15 -XX:MaxTenuringThreshold=1" ;; esac
case $given in *-Xm* | *RAM* | *HeapSize* | *NewSize*) ;; *) tuning="$tuning -Xms32m -Xmn16m" ;; esac
# A run lasts only seconds. With the default inlining, the JIT would compile for most of them.
tuning="$tuning -XX:FreqInlineSize=80"
# With huge pages, check --deep spends much less time waiting for memory.
pages=/sys/kernel/mm/transparent_hugepage/enabled
if [ -r $pages ] && read -r mode <$pages; then
  case $mode in *'[madvise]'*) tuning="$tuning -XX:+UseTransparentHugePages" ;; esac
fi

# A class data sharing (CDS) archive shortens the start. It matches one JVM and one jar, and any
# other JVM ignores it. If the archive cannot be made, an empty file prevents further attempts.
archive=
if [ -n "$cache" ]; then
  jvm=$(ls -iL "$(command -v "$java")")
  jvm=${jvm#"${jvm%%[0-9]*}"}
  archive=$cache/classes-${jvm%% *}.jsa
  if [ ! "$archive" -nt "$jar" ] && [ -w "$cache" ]; then
    {
      for job in check stats; do
        "$java" "-XX:DumpLoadedClassList=$archive.$$.$job" -jar "$jar" aof $job "$sample"
      done
      # Newer JVMs number the classes of each list, and those numbers would clash.
      sed 's/ id: [0-9]*$//' "$archive.$$.check" "$archive.$$.stats" |
        awk '!seen[$0]++' >"$archive.$$.txt"
      "$java" -Xshare:dump "-XX:SharedClassListFile=$archive.$$.txt" \
        "-XX:SharedArchiveFile=$archive.$$" -cp "$jar" || : >"$archive.$$"
      mv -f "$archive.$$" "$archive"
      rm -f "$archive.$$".*
    } >/dev/null 2>&1 </dev/null
  fi
fi
set -- -jar "$jar" "$@"
[ -s "$archive" ] && set -- "-XX:SharedArchiveFile=$archive" '-Xlog:cds*=off' "$@"

# shellcheck disable=SC2086 # These hold several words.
exec "$java" "-Dresp.terminals=$terminals" $tuning $JAVA_OPTS "$@"
