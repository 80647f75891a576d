"""Run mypy on the manual's code, each page as one script."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def code_of(page: Path) -> str:
    return "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
            script = Path(folder, f"page_{page.stem.replace('-', '_')}.py")
            script.write_text(code_of(page), "utf-8")
        command = [sys.executable, "-m", "mypy", *map(str, Path(folder).iterdir())]
        sys.exit(subprocess.run(command, cwd=ROOT, check=False).returncode)
