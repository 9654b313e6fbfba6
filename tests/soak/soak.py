"""Keeps a supervised server under mixed load, and demands no wrong answer and no growth.

A reload or a crash would hide a leak of the serving process, so the run has three parts: a warm-up;
a calm part, over which that process must stay flat; and a rough part with reloads and crashes, over
which the supervisor must. Both are measured at rest. Only a crash may cost a client its answer.
"""

import argparse
import re
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from random import Random
from types import SimpleNamespace

from clients import CLIENTS
from harness import Server, wait_until
from serving import MIB, descriptors_of, flags_of, memory_of

CLIENT_COUNT = 12
BUDGET = 128 * MIB
GROWTH = 2 * MIB  # What malloc and the threads' stacks may still add after the warm-up.


class Soak:
    def __init__(self, server, seed):
        self.server, self.random = server, Random(seed)
        self.crash_ended = 0  # When the last one was over, on the monotonic clock.
        self.counts, self.lock = Counter(), threading.Lock()

    def count(self, what):
        with self.lock:
            self.counts[what] += 1

    def client(self, seed, until):
        random = Random(seed)
        while (began := time.monotonic()) < until:
            [behave] = random.choices(list(CLIENTS), list(CLIENTS.values()))
            try:
                with self.server.connect() as connection:
                    behave(connection, random)
                self.count(behave.__name__)
            except ConnectionError:
                if began > self.crash_ended:
                    raise
                self.count("lost in a crash")

    def reload(self):
        assert self.server.reload(), "a reload failed"
        self.count("reloads")

    def crash(self):
        victim = re.findall(r"process (\d+) serves now", self.server.log)[-1]
        restarts = self.server.log.count("restarted;")
        self.crash_ended = float("inf")
        with self.server.connect() as connection:
            connection.send_request("POST", self.random.choice(["/loop", "/pool"]) + "?how=crash")
            self.server.wait_for_log("restarted;", restarts + 1)
        wait_until(lambda: int(victim) not in self.server.children())
        self.crash_ended = time.monotonic()
        self.count("crashes")

    def run(self, seconds, rough=False):
        until = time.monotonic() + seconds
        with ThreadPoolExecutor(CLIENT_COUNT) as pool:
            clients = [pool.submit(self.client, self.random.random(), until)
                       for _ in range(CLIENT_COUNT)]
            while rough and time.monotonic() < until:
                for event in (self.reload, self.crash):
                    time.sleep(self.random.uniform(0.3, 1))
                    event()
            for client in clients:
                client.result()

    def at_rest(self):
        """The anonymous memory and the descriptors of the supervisor and of the serving process."""
        server = self.server
        wait_until(lambda: len(server.children()) == 1, "the old processes to end")
        wait_until(lambda: server.metric("smithyd_memory_bytes") == 0, "the memory to come back")
        wait_until(lambda: not any(server.metric(f'smithyd_connections{{worker="{worker}"}}')
                                   for worker in range(2)), "the connections to close")
        time.sleep(2.5)  # For spare blocks to be freed, and the admin connection to close.
        serving = SimpleNamespace(pid=server.children()[0])
        assert (peak := memory_of(serving, "VmHWM")) <= BUDGET + 64 * MIB, f"the peak is {peak}"
        return [(memory_of(each, "RssAnon"), descriptors_of(each)) for each in (server, serving)]


def is_flat(name, before, after):
    flat = after[0] - before[0] <= GROWTH and after[1] == before[1]
    print(f"{name}: {before[0] / MIB:.2f} to {after[0] / MIB:.2f} MiB, "
          f"{before[1]} to {after[1]} descriptors{'' if flat else ': NOT FLAT'}")
    return flat


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with Server(*flags_of("burden"), "--workers", "2", "--blocking-threads", "4", "--max-memory",
                BUDGET, "--access-log", "json", stdout=subprocess.DEVNULL, admin=True,
                crashes=True) as server:
        soak = Soak(server, options.seed)
        soak.run(options.seconds / 6)
        warm = soak.at_rest()
        soak.run(options.seconds / 2)
        calm = soak.at_rest()
        soak.run(options.seconds / 3, rough=True)
        rough = soak.at_rest()
        print(", ".join(f"{what}: {count}" for what, count in soak.counts.most_common()))
    complaints = [line for line in server.log.splitlines() if re.search(" (error|warning): ", line)
                  and not re.search("crashed with SIGSEGV|restarting in|max-connections is", line)]
    print(*complaints[:20], sep="\n", end="\n" if complaints else "")
    checks = [is_flat("serving process, calm", warm[1], calm[1]),
              is_flat("serving process, after the rough part", calm[1], rough[1]),
              is_flat("supervisor", warm[0], rough[0]),
              all(soak.counts[behave.__name__] for behave in CLIENTS), not complaints]
    print(f"soak: {sum(checks)} passed, {len(checks) - sum(checks)} failed")
    return not all(checks)


if __name__ == "__main__":
    sys.exit(main())
