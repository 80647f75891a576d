"""Keep the manual's printed output true: `python docs/outputs.py [PAGE ...]` writes it anew.

A `text` block that follows a `python` block is what that prints. The tests compare the two with
`agree`. The worked study needs its files in the folder `files`, beside `NX_MC_DATA`.
"""

import contextlib
import io
import math
import os
import re
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
_EXAMPLE = re.compile(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)
_NUMBER = re.compile(r"(?<![\w.])[<>]?(-?\d[\d,]*(?:\.\d+)?(?:e-?\d+)?)")
_BY_CHANCE = re.compile(r"R-hat|dimensions  |lambdas")  # lines that any run changes


def examples(page: Path) -> list[tuple[str, str]]:
    """List each block of code with the output that the page shows."""
    return _EXAMPLE.findall(page.read_text("utf-8"))


def code_of(page: Path) -> str:
    return "\n".join(code for code, _ in examples(page))


def printed(page: Path, files: Path | None = None) -> list[str]:
    """Run a page's blocks in turn, in an empty folder, and give what each prints."""
    namespace = {"__name__": "manual"}
    outputs = []
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", ".*(beefun_|tongue_length)")  # which the page tells of
        for file in files.glob("beefun_*") if files else ():
            shutil.copy(file, folder)
        for code, _ in examples(page):
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(code, namespace)
            outputs.append(output.getvalue())
    return outputs


def agree(shown: str, found: str) -> bool:
    """Tell whether two outputs have the same words, and numbers as close as two machines give."""
    words, numbers = [], []
    for text in (shown, found):
        steady = " ".join(line for line in text.splitlines() if not _BY_CHANCE.search(line))
        words.append(_NUMBER.sub("#", steady).split())
        numbers.append([float(number.replace(",", "")) for number in _NUMBER.findall(steady)])
    return words[0] == words[1] and all(
        math.isclose(a, b, rel_tol=0.2, abs_tol=0.06) for a, b in zip(*numbers, strict=True)
    )


def rewrite(page: Path, files: Path) -> None:
    outputs = iter(printed(page, files))

    def with_output(example: re.Match[str]) -> str:
        output = next(outputs)
        return f"```python\n{example[1]}```" + (f"\n\n```text\n{output}```" if output else "")

    page.write_text(_EXAMPLE.sub(with_output, page.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    for page in map(Path.resolve, map(Path, sys.argv[1:] or PAGES)):
        rewrite(page, Path(os.environ["NX_MC_DATA"]).resolve().parent / "files")
