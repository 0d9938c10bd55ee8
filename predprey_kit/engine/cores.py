"""How many threads this machine, or this container's share of it, can keep busy."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path


def thread_count() -> int:
    """``PREDPREY_KIT_THREADS``, else ``NUMBA_NUM_THREADS``, else the number of usable cores."""
    for name in ("PREDPREY_KIT_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(name, "").strip():
            if not text.isdecimal() or int(text) < 1:
                raise ValueError(f"{name} is {text!r}: set it to a whole number from 1 up.")
            return int(text)
    usable = getattr(os, "sched_getaffinity", None)
    cores = len(usable(0)) if usable else os.cpu_count() or 1
    return math.ceil(min(cores, quota(Path("/"))))


@cache
def quota(root: Path) -> float:
    """The cores' worth of time that Linux allows this process's control group and those above."""
    top, shares, lines = root / "sys/fs/cgroup", [math.inf], ["::/"]
    with suppress(OSError):
        lines += (root / "proc/self/cgroup").read_text().splitlines()
    for own in (Path(line.split(":", 2)[-1].lstrip("/")) for line in lines):
        for group in (own, *own.parents):
            older = [top / "cpu" / group / f"cpu.cfs_{part}_us" for part in ("quota", "period")]
            for files in ([top / group / "cpu.max"], older):
                with suppress(OSError, ValueError):  # no such file, or "max"
                    allowed, period = map(int, " ".join(f.read_text() for f in files).split())
                    shares += [allowed / period] * (allowed > 0)
    return min(shares)
