"""Run Biome and `tsc --checkJs` on every JavaScript file that exempt.txt does not list."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
CLONE = HERE.parents[1]
TOOLS = HERE / "node_modules" / ".bin"
TSC_OPTIONS = [
    "--checkJs", "--allowJs", "--noEmit", "--strict", "--pretty", "false",
    "--target", "es2023", "--module", "esnext", "--moduleResolution", "bundler",
]  # fmt: skip


def main() -> None:
    lines = (HERE / "exempt.txt").read_text(encoding="utf-8").splitlines()
    exempt = tuple(line for line in lines if not line.startswith("#"))
    listed = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.js", "*.mjs"]
    files = subprocess.check_output(listed, cwd=CLONE, text=True).splitlines()
    checked = [file for file in files if file not in exempt]
    subprocess.run(["npm", "ci", "--no-audit", "--no-fund", "--silent"], cwd=HERE, check=True)
    biome = [TOOLS / "biome", "ci", "--error-on-warnings", "--config-path", HERE, *checked]
    is_clean = subprocess.call(biome, cwd=CLONE) == 0
    errors = type_errors(checked, exempt)
    print(*errors, f"tsc: {len(errors)} errors in {len(checked)} files", sep="\n")
    sys.exit(0 if is_clean and not errors else 1)


def type_errors(files: list[str], exempt: tuple[str, ...]) -> list[str]:
    """tsc also checks the files that these import, so its errors in exempt files are dropped."""
    command = [TOOLS / "tsc", *TSC_OPTIONS, *files]
    done = subprocess.run(command, cwd=CLONE, capture_output=True, text=True, check=False)
    # An error's first line starts with its file. Any further lines are indented.
    reported = (done.stdout + done.stderr).replace("\n ", " ").splitlines()
    if done.returncode and not reported:
        return [f"tsc failed with exit code {done.returncode}"]
    return [error for error in reported if not error.startswith(exempt)]


if __name__ == "__main__":
    main()
