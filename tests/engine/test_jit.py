import os
import subprocess
import sys

PROGRAM = """
from rhfsp_core.engine.jit import kernel

@kernel
def double(number):
    return 2 * number

print(double(21), len(double.stats.cache_hits))
"""


def test_cache_files_that_are_empty_or_cut_short_are_compiled_again(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    environment = os.environ | {"RHFSP_CACHE": str(tmp_path / "cache"), "PYTHONPATH": os.pathsep.join(sys.path)}

    def run():
        return subprocess.check_output([sys.executable, tmp_path / "program.py"], env=environment, text=True).strip()

    assert run() == "42 0"
    (index,), (code,) = tmp_path.rglob("*.nbi"), tmp_path.rglob("*.nbc")
    index.write_bytes(b"")
    assert run() == "42 0"
    code.write_bytes(code.read_bytes()[:2])
    assert (run(), run()) == ("42 0", "42 1")
