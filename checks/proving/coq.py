"""Compile Coq files in a scratch folder, and ask Coq what a theorem rests on."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

from ...cohorts.support.errors import Failure, InputError

PACKAGES = "coq, libcoq-coquelicot and libcoq-interval"
ROOT = "Coxcert"
MAX_WORKERS = 8
SECONDS_PER_FILE = 900
# Loading the real numbers takes longer than most files' proofs, so the paths with these beginnings are compiled as one
# file. Definitions and statements have a file apart, so no proof can change what they mean.
JOINED: dict[str, tuple[str, ...]] = {
    "Trusted.v": ("definitions/", "Statements.v", "GuardStatements.v"),
    "Proofs.v": ("library/", "paper/", "guards/"),
}
_REQUIRE = re.compile(rf"From {ROOT} Require\s+(Import|Export)?([\w\s]+)\.")
# What the standard library's real numbers are built on.
ALLOWED_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec": "Coq.Reals",
    "ClassicalDedekindReals.sig_not_dec": "Coq.Reals",
    "FunctionalExtensionality.functional_extensionality_dep": "Coq.Logic",
    "Classical_Prop.classic": "Coq.Logic",
}


def why_unavailable() -> str | None:
    if (program := shutil.which("coqc")) is None:
        return f"Coq is not installed. On Debian or Ubuntu, install the packages {PACKAGES}."
    if not _has_libraries(program):
        return f"Coq cannot load Coquelicot and Interval. On Debian or Ubuntu, install the packages {PACKAGES}."
    return None


@cache
def _has_libraries(_program: str) -> bool:
    with workshop({}) as shop:
        return shop.run("Probe.v", "From Coquelicot Require Rbar. From Interval Require Xreal.")[0] is None


def require_coq() -> None:
    if reason := why_unavailable():
        raise InputError(f"--proofs needs Coq 8.16. {reason}")


def read_sources(folder: Path) -> dict[str, str]:
    """By their paths within the folder."""
    return {
        path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8") for path in sorted(folder.rglob("*.v"))
    }


def module_of(path: str) -> str:
    return ".".join([ROOT, *Path(path).with_suffix("").parts])


def _opening(found: re.Match[str], joined: Mapping[str, str]) -> str:
    """A `Require` of ours, as a command that opens those of its files that are modules of a joined one."""
    modules = [f"{module_of(joined[name])}.{name}" for name in found[2].split() if name in joined]
    return f"{found[1]} {' '.join(modules)}." if found[1] and modules else ""


def _as_modules(texts: Mapping[str, str], path: str) -> str:
    """The joined file `path`, from files by name. What they require of others is opened once, at its top."""
    required = (name for text in texts.values() for _, listed in _REQUIRE.findall(text) for name in listed.split())
    lines = [f"From {ROOT} Require Export {name}." for name in dict.fromkeys(required) if name not in texts]
    joined = dict.fromkeys(texts, path)
    for name, text in texts.items():
        lines += [f"Module {name}.", _REQUIRE.sub(lambda found: _opening(found, joined), text), f"End {name}."]
    return "\n".join(lines)


def _linked(source: str, joined: Mapping[str, str]) -> str:
    """With each file that was joined taken from where it went. No line moves."""

    def replacement(found: re.Match[str]) -> str:
        names = dict.fromkeys(Path(joined.get(name, name)).stem for name in found[2].split())
        breaks = "\n" * found[0].count("\n")
        return f"From {ROOT} Require {found[1] or ''} {' '.join(names)}. {_opening(found, joined)}{breaks}"

    return _REQUIRE.sub(replacement, source) if joined else source


class Workshop:
    """`errors` says, for each file that has been built, why it does not compile; or None."""

    def __init__(self, folder: Path, sources: Mapping[str, str]) -> None:
        self._folder, self._sources = folder, sources
        self.errors: dict[str, str | None] = {}
        self._running: set[subprocess.Popen[str]] = set()
        # By name, the files that have become modules, and the joined file that has each.
        self._joined: dict[str, str] = {}

    def run(self, path: str, source: str) -> tuple[str | None, str]:
        """The error, if there is one, and what Coq printed."""
        (file := self._folder / path).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(_linked(source, self._joined), encoding="utf-8")
        command = ["coqc", "-q", "-noglob", "-w", "-all", "-Q", ".", ROOT, path]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, cwd=self._folder, stdout=pipe, stderr=pipe, encoding="utf-8") as process:
            self._running.add(process)
            try:
                output, errors = process.communicate(timeout=SECONDS_PER_FILE)
            except subprocess.TimeoutExpired:
                return f"{path} did not compile within {SECONDS_PER_FILE} seconds", ""
            finally:
                process.kill()
                self._running.discard(process)
        if process.returncode < 0:
            raise Failure(
                f"Coq was killed while it compiled {path}, perhaps for lack of memory. Run the command again."
            )
        return " ".join(errors.split())[:400] or f"{path} does not compile" if process.returncode else None, output

    def _required_by(self, path: str) -> set[str]:
        names = {name for _, listed in _REQUIRE.findall(self._sources[path]) for name in listed.split()}
        return {other for other in self._sources if Path(other).stem in names}

    def _graph(self, targets: Iterable[str]) -> dict[str, list[str]]:
        """The targets and all that they rest on, each with what it requires."""
        graph: dict[str, list[str]] = {}
        waiting = set(targets)
        while waiting:
            path = waiting.pop()
            graph[path] = sorted(self._required_by(path))
            waiting |= set(graph[path]) - graph.keys()
        return dict(sorted(graph.items()))

    def build(self, targets: Iterable[str], report: Callable[[str, float, float], None] = lambda *_: None) -> None:
        """The targets and all that they require, on the machine's cores."""
        graph = self._graph(targets)

        def tell(path: str) -> None:
            report(Path(path).name, len(self.errors.keys() & graph.keys()), len(graph))

        for joined, beginnings in JOINED.items():
            parts = [path for path in TopologicalSorter(graph).static_order() if path.startswith(beginnings)]
            self._build_each(self._graph({other for path in parts for other in graph[path]} - set(parts)), tell)
            if joined not in self._joined.values() and not any(self.errors.values()):
                self._join([path for path in parts if path not in self.errors], joined)
        self._build_each(graph, tell)

    def _join(self, paths: list[str], joined: str) -> None:
        """Each file becomes a module. If that fails they are left to be built one by one, which finds the fault."""
        texts = {Path(path).stem: self._sources[path] for path in paths}
        if len(texts) == len(paths) > 1 and self.run(joined, _as_modules(texts, joined))[0] is None:
            self._joined |= dict.fromkeys(texts, joined)
            self.errors |= dict.fromkeys(paths)

    def _build_each(self, graph: Mapping[str, list[str]], tell: Callable[[str], None]) -> None:
        order, jobs = TopologicalSorter(graph), dict[Future[str | None], str]()
        order.prepare()

        def compile_one(path: str) -> str | None:
            if path in self.errors:
                return self.errors[path]
            inherited = next(filter(None, map(self.errors.get, graph[path])), None)
            return inherited or self.run(path, self._sources[path])[0]

        with ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_WORKERS)) as pool:
            try:
                while order.is_active():
                    jobs |= {pool.submit(compile_one, path): path for path in order.get_ready()}
                    for job in wait(jobs, return_when=FIRST_COMPLETED).done:
                        path = jobs.pop(job)
                        self.errors[path] = job.result()
                        order.done(path)
                        tell(path)
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
                for process in list(self._running):
                    process.kill()

    def audit(self, theorems: Mapping[str, tuple[str, str, str | None]]) -> dict[str, str | None]:
        """For each (file, theorem, type): why it is no proof of that type from the allowed axioms alone; or None.

        The files are loaded but not imported, so none can change what a name means here. Listing the axioms is slow,
        so all the theorems go together, and are halved only to find the one at fault.
        """
        complaint = self._complaint(list(theorems.values())) if theorems else None
        if complaint is None or len(theorems) == 1:
            return dict.fromkeys(theorems, complaint)
        items = list(theorems.items())
        return self.audit(dict(items[: len(items) // 2])) | self.audit(dict(items[len(items) // 2 :]))

    def module_of(self, path: str) -> str:
        """The module that has a built file's contents."""
        name = Path(path).stem
        return f"{module_of(self._joined[name])}.{name}" if name in self._joined else module_of(path)

    def _complaint(self, theorems: list[tuple[str, str, str | None]]) -> str | None:
        lines = [f"Require {home}.{name.split('.')[0]}." for name, home in ALLOWED_AXIOMS.items()]
        files = dict.fromkeys(self._joined.get(Path(path).stem, path) for path, _, _ in theorems)
        lines += [f"Require {module_of(file)}." for file in files]
        # Coq prints an axiom by its shortest name, which must not be that of a look-alike.
        lines += [f"Check (eq_refl : @{name} = @{home}.{name})." for name, home in ALLOWED_AXIOMS.items()]
        uses = (
            f"let _ := (@{self.module_of(path)}.{name}{'' if kind is None else f' : {kind}'}) in"
            for path, name, kind in theorems
        )
        lines += ["Definition everything :=", *uses, "tt.", 'Redirect "axioms" Print Assumptions everything.']
        if error := self.run("Audit.v", "\n".join(lines))[0]:
            return error
        printed = (self._folder / "axioms.out").read_text(encoding="utf-8")
        # Each entry begins a line, and its type goes on in indented ones.
        entries = [line for line in printed.splitlines() if line[:1].strip()]
        expected = ("Axioms:", "Closed under the global context")
        foreign = [line for line in entries if line not in expected and line.split()[0] not in ALLOWED_AXIOMS]
        if foreign or not entries:
            return f"it assumes {'; '.join(foreign)[:300] or 'something unknown'}"
        return None


@contextmanager
def workshop(sources: Mapping[str, str]) -> Iterator[Workshop]:
    with tempfile.TemporaryDirectory(prefix="coxcert-") as folder:
        yield Workshop(Path(folder), sources)
