#!/usr/bin/env python3
"""Which functions of the C library Debian's installed packages use, and what Farreach knows.

A package counts once for a function, if one of its programs or libraries that are written in C
leaves it undefined. With --harnesses, each folder within that folder counts too, by the calls in
its C files.
"""

import argparse
import re
import subprocess
from collections import Counter
from pathlib import Path

import measure

SURROUNDINGS = Path(__file__).parent.parent / "crates/surroundings/src"
LISTS = Path("/var/lib/dpkg/info")
FOLDERS = ("/usr/lib/", "/lib/", "/usr/bin/", "/bin/", "/usr/sbin/", "/sbin/")
# The compiler, the loader and fortified headers add these. No source that Farreach reads has them.
ADDED = re.compile(
    r"__(cxa_.*|stack_chk_fail|libc_start_main|tls_get_addr|ctype_.*_loc|fdelt|overflow|uflow)"
)


def is_elf(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def used_by(package: Path) -> set[str]:
    lines = package.read_text(errors="replace").splitlines()
    files = [line for line in lines if line.startswith(FOLDERS) and is_elf(Path(line))]
    if not files:
        return set()
    listing = subprocess.run(["nm", "-Du", *files], capture_output=True, text=True, check=False)
    if "GLIBCXX" in listing.stdout:
        return set()
    names = re.findall(r"(\w+)@GLIBC", listing.stdout)
    plain = {
        re.sub(r"^__(?:isoc\d+_|xpg_)?(\w+?)(?:_chk|_2)$|^__(?:isoc\d+|xpg)_(\w+)", r"\1\2", name)
        for name in names
    }
    return {name for name in plain if not ADDED.fullmatch(name)}


def called_in(project: Path) -> set[str]:
    texts = (path.read_text(errors="replace") for path in project.rglob("*.c"))
    return {name for text in texts for name in re.findall(r"\b(\w+) ?\(", text)}


def words_of(folder: str, pattern: str) -> set[str]:
    texts = (path.read_text() for path in (SURROUNDINGS / folder).rglob("*") if path.is_file())
    return {word for text in texts for word in re.findall(pattern, text, re.MULTILINE)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--harnesses", type=Path, help="such as OSS-Fuzz's `projects`")
    parser.add_argument("--least", type=int, default=5, help="how many users a listed function has")
    options = parser.parse_args()

    users = [used for package in sorted(LISTS.glob("*.list")) if (used := used_by(package))]
    of_library = set().union(*users)
    projects = sorted(options.harnesses.iterdir()) if options.harnesses else []
    users += [used for project in projects if (used := called_in(project) & of_library)]
    counts = Counter(name for used in users for name in used)

    known = words_of("libc", r"^\w[^(=]*?(\w+)\(.*\{") | words_of("library", r"\w+")
    unknown = [(name, count) for name, count in counts.most_common() if name not in known]
    share = 1 - sum(count for _, count in unknown) / counts.total()
    print(f"{len(users)} users, {len(counts)} functions; {share:.1%} of the uses are of known ones")
    rows = ([name, str(count)] for name, count in unknown if count >= options.least)
    measure.print_table("Neither modelled nor listed", ["Function", "Users"], rows)


if __name__ == "__main__":
    main()
