"""Runs the demo, an export and the page of the hfmeas that this Python has installed."""

import json
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from typing import Any

HFMEAS = (sys.executable, "-m", "hfmeas")


def result_of(line: str, folder: str) -> Any:
    """Anything that is printed beside the JSON is an error."""
    return json.loads(subprocess.check_output([*HFMEAS, *line.split(), "--json"], cwd=folder))


def check_page(folder: str) -> None:
    command = [*HFMEAS, "live", "--port", "0", "--vna", "sim:nanovna-h4", "-o", "stations"]
    fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder) as server:
        try:
            assert server.stdout is not None
            address = server.stdout.readline().strip().rstrip("/")
            assert b"hfmeas" in fetch(address, timeout=60).read()
            deadline = time.monotonic() + 60
            while not json.load(fetch(f"{address}/api/state", timeout=60)).get("sweep"):
                assert time.monotonic() < deadline, "The page shows no sweep."
                time.sleep(0.2)
        finally:
            server.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        assert result_of("demo -o .", scratch)["points"]
        assert result_of("feedpoint antenna.s1p --line RG-213:20m -o a.xlsx", scratch)["points"]
        assert Path(scratch, "a.xlsx").is_file()
        check_page(scratch)
    print("The demo, an export and the page work.")
