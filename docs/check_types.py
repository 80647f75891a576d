"""Run mypy on the manual's code, each page as one script."""

import subprocess
import sys
import tempfile
from pathlib import Path

from outputs import PAGES, ROOT, code_of

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for page in PAGES:
            script = Path(folder, f"page_{page.stem.replace('-', '_')}.py")
            script.write_text(code_of(page), "utf-8")
        command = [sys.executable, "-m", "mypy", *map(str, Path(folder).iterdir())]
        sys.exit(subprocess.run(command, cwd=ROOT, check=False).returncode)
