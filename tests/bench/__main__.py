import sys
import tempfile
from pathlib import Path

from tests.bench import consensus, daemon, desk, hostile, logbooks, scoring

ALL = [scoring.small, scoring.million, scoring.world, logbooks.logbooks]
ALL += [daemon.latency, daemon.backlog, daemon.decision, daemon.idle, daemon.old_mail, desk.desk]
ALL += [hostile.hostile, consensus.consensus, consensus.withheld]

if __name__ == "__main__":
    by_name = {benchmark.__name__: benchmark for benchmark in [*ALL, daemon.world_by_mail]}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(by_name)}")
    for name in sys.argv[1:] or [benchmark.__name__ for benchmark in ALL]:
        with tempfile.TemporaryDirectory() as scratch:
            for line in by_name[name](Path(scratch)):
                print(f"{name}: {line}", flush=True)
