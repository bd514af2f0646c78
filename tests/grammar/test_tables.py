"""The cache of the parser's tables, seen from new processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import ngqlite_grammar

PROBE = "import sys, ngqlite_grammar as g; assert g.parse('USE a').statements; print('lark' in sys.modules)"


def test_the_cache_is_used_only_if_it_is_whole_and_private(tmp_path):
    package = tmp_path / "ngqlite_grammar"
    shutil.copytree(Path(ngqlite_grammar.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__pycache__").touch()  # A file in the folder's place stops even root from writing there.
    folder = tmp_path / "cache" / "ngqlite"

    def generates():
        environment = os.environ | {"XDG_CACHE_HOME": str(folder.parent)}
        output = subprocess.check_output([sys.executable, "-c", PROBE], cwd=tmp_path, env=environment, text=True)
        return output.strip() == "True"

    assert generates()
    assert folder.stat().st_mode & 0o777 == 0o700
    (cached,) = folder.iterdir()
    cached.write_bytes(cached.read_bytes().replace(b"YIELD", b"YIELT"))
    assert generates()
    assert not generates()
    folder.chmod(0o777)
    assert generates()
