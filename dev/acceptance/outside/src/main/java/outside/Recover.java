package outside;

import io.respcodec.tools.AofCheck;
import io.respcodec.tools.AofExport;
import io.respcodec.tools.AofRepair;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs each entry point of resp-tools on a file with a torn tail. */
public final class Recover {
  public static void main(String[] arguments) throws IOException {
    Path aof = Path.of(arguments[0]);
    System.out.println("ok at first: " + AofCheck.of(aof).deep().run().isOk());

    Path salvaged = aof.resolveSibling("salvaged");
    AofRepair.of(aof).salvageTo(salvaged);
    System.out.println("ok after salvage: " + AofCheck.of(salvaged).run().isOk());

    AofRepair.of(aof).cutTail();
    System.out.println("ok after truncation: " + AofCheck.of(aof).run().isOk());

    Path users = aof.resolveSibling("users");
    AofExport.of(aof).keys("user:*").forServer("valkey-9.1").writeTo(users);
    List<String> writes = new ArrayList<>();
    AofExport.of(users)
        .replay(
            command -> {
              if (command.size() == 3) {
                writes.add(command.string(0) + " " + command.string(1) + " " + command.string(2));
              }
            });
    System.out.println("exported: " + writes);
  }
}
