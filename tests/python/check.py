"""Checks that exported Python gives Obverse's values and errors under NumPy, the strict Array API, JAX and Dask.

Usage: check.py OBVERSE FOLDER. The exports are left in FOLDER, for the linters.
"""

import ast
import itertools
import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import array_api_strict
import dask.array as da
import jax
import jax.numpy as jnp
import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.float64]

# Each would end a Python string or comment, or start code, if it were copied as it stands.
AWKWARD_COMMENTS = ['"""; raise SystemExit #', "'''\\", '" + 1 + "', "\x0c\u2028\u202e{x}", "\\N{DIGIT ONE}"]

AWKWARD = ["0", "¯2", ",1", ",5", "⍳0", "0 1", "0 0", "1 0 1", "2 ¯1 0.5", "3 1 4 1", "0 3⍴0", "3 0⍴0", "1 1⍴2"]
AWKWARD += ["1 3⍴1 0 1", "2 2⍴4 7 2 6", "3 3⍴1+⍳9", "3 2⍴1 1 1 2 1 4", "2 3 2⍴3 1 4 1 5"]
PAIRED = ["2", ",3", "⍳0", "1 0", "1 2 4", "1 1⍴2", "1 2⍴1 3", "2 1⍴1 3", "2 2⍴4 7 2 6", "2 3⍴⍳6"]


@dataclass
class Case:
    title: str
    f: Callable[..., Any]
    arguments: list[Numbers]
    expected: Numbers


@dataclass
class Edge:
    title: str
    f: Callable[..., Any]
    arguments: list[Numbers]
    expected: Numbers | None


def ask(*arguments: str) -> Any:
    done = subprocess.run([sys.argv[1], "--format", "json", *arguments], capture_output=True, check=False)
    answer = json.loads(done.stdout)
    assert "error" not in answer, f"{arguments}: {answer}"
    return answer


def numbers_of(array: dict[str, Any]) -> Numbers:
    numbers: Numbers = np.asarray(array["data"], dtype=np.float64).reshape(array["shape"])
    return numbers


def value(sentence: str) -> Numbers:
    return numbers_of(ask("eval", "--plain", sentence)["value"])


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


def edge_cases(folder: Path) -> list[Edge]:
    """Each function of edges.txt on each awkward argument, with Obverse's value if it has one."""
    sources = (Path(__file__).parent / "edges.txt").read_text(encoding="utf-8").splitlines()
    functions = [export("obverse", source, folder / f"edge_{number}.py")["f"] for number, source in enumerate(sources)]
    jobs = [
        (source, f, list(texts))
        for source, f in zip(sources, functions, strict=True)
        for texts in (itertools.product(PAIRED, repeat=2) if "⍺" in source else zip(AWKWARD))
    ]
    sentences = [
        f"({texts[0]})(''∇'{source}'){texts[1]}" if texts[1:] else f"('{source}'∇''){texts[0]}"
        for source, _, texts in jobs
    ]
    command = [sys.argv[1], "--format", "json", "--plain"]
    lines = subprocess.run(command, input="\n".join(sentences).encode(), capture_output=True, check=False).stdout
    answers = [json.loads(line).get("value") for line in lines.splitlines()]
    arrays = {text: value(text) for text in AWKWARD + PAIRED}
    return [
        Edge(sentence, f, [arrays[text] for text in texts], answer and numbers_of(answer))
        for sentence, (_, f, texts), answer in zip(sentences, jobs, answers, strict=True)
    ]


def edge_failures(edges: list[Edge], library: str, convert: Callable[[Numbers], Any]) -> list[str]:
    """Where Obverse has a value the export gives it, or refuses the rank. Elsewhere it raises."""
    found = []
    for edge in edges:
        try:
            with np.errstate(all="ignore"):
                result = edge.f(*map(convert, edge.arguments))
            numbers = np.from_dlpack(result) if library == "strict" else np.asarray(result)
        except Exception as error:  # noqa: BLE001
            if edge.expected is not None and "this needs" not in str(error):
                found.append(f"{library}: {edge.title}: {error!r}")
            continue
        if edge.expected is None or numbers.shape != edge.expected.shape or not np.allclose(numbers, edge.expected):
            found.append(f"{library}: {edge.title}: {numbers.tolist()} for {edge.expected}")
    return found


def lazy_errors_are_nan(folder: Path) -> None:
    """A traced or lazy array cannot raise, so the items at fault are NaN, even after a comparison."""
    f = export("obverse", "0<⍵∨0", folder / "lazy.py")["f"]
    y = np.asarray([0.0, 1.0, 6.0])
    for result in (jax.jit(f)(y), f(da.from_array(y, chunks=2))):
        np.testing.assert_array_equal(np.asarray(result), [0, 1, np.nan])


def jax_needs_64_bits(case: Case) -> None:
    try:
        case.f(*map(jnp.asarray, case.arguments))
    except TypeError as error:
        assert "jax_enable_x64" in str(error)
    else:
        raise AssertionError("the function ran in 32 bits")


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
    jax_needs_64_bits(all_cases[0])
    jax.config.update("jax_enable_x64", True)
    lazy_errors_are_nan(folder)
    jitted = [Case(case.title, jax.jit(case.f), case.arguments, case.expected) for case in all_cases]
    failed += failures(jitted, "jax", jnp.asarray, jax.Array)
    edges = edge_cases(folder)
    failed += edge_failures(edges, "numpy", np.asarray)
    failed += edge_failures(edges, "strict", array_api_strict.asarray)
    # JAX compiles each operation for each shape, so it gets the selections, where it would clamp an index.
    selections = [edge for edge in edges if "{" in edge.title or "1⌿" in edge.title]
    failed += edge_failures(selections, "jax", jnp.asarray)
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        failed += failures(all_cases, "dask", lambda array: da.from_array(array, chunks=2), da.Array)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert len(executed) == 2 and all(executed.values()), f"a worker did nothing: {executed}"
    count = 4 * len(all_cases) + 2 * len(edges) + len(selections)
    print(*failed, f"{count - len(failed)} passed, {len(failed)} failed", sep="\n")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
