import subprocess
import sys


def test_the_pytest_plugin_costs_nothing_when_unused():
    check = "import sys, hfmeas.pytest_plugin\n"
    check += "print([m for m in sys.modules if m[:5] in ('hfmea', 'numpy')])"
    loaded = subprocess.run([sys.executable, "-c", check], capture_output=True, text=True).stdout
    assert loaded.strip() == str(
        ["hfmeas.core", "hfmeas.core.version", "hfmeas", "hfmeas.pytest_plugin"]
    )
