"""The peak memory of a worker and its coordinator, as separate processes, at 5,000,000 paths."""

import socket
import subprocess
import sys
import tempfile
import time

from measure import processor, wait

PATHS = 5_000_000
WORKER_LIMIT_MEGABYTES = 512


def free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"127.0.0.1:{probe.getsockname()[1]}"


def main() -> None:
    binary = sys.argv[1]
    print(f"Peak memory at {PATHS:,} paths and company detail, on {processor()}")
    for example in ["large-claims", "dfaic"]:
        with tempfile.TemporaryDirectory() as folder:
            address, start = free_address(), time.monotonic()
            study = [f"example:{example}", f"--paths={PATHS}", f"--out={folder}"]
            processes = [
                subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                for command in [
                    [binary, "worker", f"--coordinator={address}", "--wait=60"],
                    [binary, "coordinator", *study, f"--listen={address}"],
                ]
            ]
            try:
                worker, coordinator = (wait(process) for process in processes)
            finally:
                for process in processes:
                    process.kill()
            seconds = time.monotonic() - start
        print(
            f"  {example:13} worker {worker.peak_megabytes:.0f} MB "
            f"(target under {WORKER_LIMIT_MEGABYTES}), "
            f"coordinator and reducer {coordinator.peak_megabytes:.0f} MB, {seconds:.0f} s in all"
        )


if __name__ == "__main__":
    main()
