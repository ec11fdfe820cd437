"""Checks that exported Python gives Obverse's values under NumPy, the strict Array API and Dask.

Usage: check.py OBVERSE FOLDER. The exports are left in FOLDER, for the linters.
"""

import ast
import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import array_api_strict
import dask.array as da
import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.float64]

# Each would end a Python string or comment, or start code, if it were copied as it stands.
AWKWARD_COMMENTS = ['"""; raise SystemExit #', "'''\\", '" + 1 + "', "\x0c\u2028\u202e{x}", "\\N{DIGIT ONE}"]


@dataclass
class Case:
    title: str
    f: Callable[..., Any]
    arguments: list[Numbers]
    expected: Numbers


def ask(*arguments: str) -> Any:
    done = subprocess.run([sys.argv[1], "--format", "json", *arguments], capture_output=True, check=False)
    answer = json.loads(done.stdout)
    assert "error" not in answer, f"{arguments}: {answer}"
    return answer


def value(sentence: str) -> Numbers:
    array = ask("eval", "--plain", sentence)["value"]
    numbers: Numbers = np.asarray(array["data"], dtype=np.float64).reshape(array["shape"])
    return numbers


def export(dialect: str, source: str, path: Path) -> dict[str, Any]:
    path.write_text(ask("translate", "--from", dialect, "--to", "python", source)["result"] + "\n", encoding="utf-8")
    names: dict[str, Any] = {}
    exec(compile(path.read_text(encoding="utf-8"), path, "exec"), names)  # noqa: S102
    return names


def cases(folder: Path) -> list[Case]:
    found = []
    rows = (Path(__file__).parent / "cases.tsv").read_text(encoding="utf-8").splitlines()[1:]
    for number, row in enumerate(rows):
        dialect, source, own, right, *left = row.split("\t")
        sentence = f"({left[0]})(''∇'{source}'){right}" if left else f"({own or source}){right}"
        f = export(dialect, source, folder / f"export_{number}.py")["f"]
        found.append(Case(f"{dialect} {source}", f, [value(text) for text in [*left, right]], value(sentence)))
    return found


def failures(all_cases: list[Case], library: str, convert: Callable[[Numbers], Any], kind: type) -> list[str]:
    found = []
    for case in all_cases:
        try:
            result = case.f(*map(convert, case.arguments))
            assert issubclass(type(result), (kind, np.float64)), f"the result is a {type(result)}"
            numbers = np.from_dlpack(result) if library == "strict" else np.asarray(result)
            np.testing.assert_allclose(numbers, case.expected, rtol=1e-9, atol=1e-12, strict=True)
        except Exception as error:  # noqa: BLE001
            found.append(f"{library}: {case.title}: {error!r}")
    return found


def text_stays_text(folder: Path) -> None:
    """A comment in the source changes nothing in the module but the value of SOURCE."""

    def shape(path: Path) -> list[str]:
        return [type(node).__name__ for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]

    plain, awkward = folder / "plain.py", folder / "awkward.py"
    export("obverse", "-", plain)
    for comment in AWKWARD_COMMENTS:
        source = f"⍝ {comment} end\n-"
        assert export("obverse", source, awkward)["SOURCE"] == source
        assert shape(awkward) == shape(plain)


def main() -> int:
    folder = Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    text_stays_text(folder)
    all_cases = cases(folder)
    failed = failures(all_cases, "numpy", np.asarray, np.ndarray)
    failed += failures(all_cases, "strict", array_api_strict.asarray, type(array_api_strict.asarray(0)))
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        failed += failures(all_cases, "dask", lambda array: da.from_array(array, chunks=2), da.Array)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert len(executed) == 2 and all(executed.values()), f"a worker did nothing: {executed}"
    print(*failed, f"{3 * len(all_cases) - len(failed)} passed, {len(failed)} failed", sep="\n")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
