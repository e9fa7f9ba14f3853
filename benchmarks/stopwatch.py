"""Run a command, and print as JSON its output, its wall time and the peak memory of its largest process.

This is a process of its own because a child's peak starts from its parent's, which must therefore be small.
"""

import json
import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    finished = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, encoding="utf-8")
    seconds = time.perf_counter() - start
    # macOS counts in bytes, the others in kilobytes.
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    json.dump({"seconds": seconds, "megabytes": megabytes, "output": finished.stdout}, sys.stdout)
