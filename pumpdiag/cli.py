"""The command line. Results go to standard output; messages and progress go to standard error."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import pumpdiag
from pumpdiag import language
from pumpdiag.inputs.errors import InputError
from pumpdiag.inputs.fleet import load_fleet
from pumpdiag.language import _
from pumpdiag.reports import sources, starter, terminal
from pumpdiag.reports.terminal import say, show
from pumpdiag.views import console

_LAB_SHUTDOWN_S = 10


@contextmanager
def _printable_usage_errors() -> Iterator[None]:
    """Typer's own errors quote the words of the command, which may be the names of files."""
    try:
        yield
    except Exception as error:
        if hasattr(error, "message") and isinstance(error.message, str):
            error.message = terminal.printable_lines(error.message)
        raise


class _Commands(TyperGroup):
    def make_context(self, *args: Any, **kwargs: Any) -> Any:
        with _printable_usage_errors():
            return super().make_context(*args, **kwargs)

    def invoke(self, ctx: Any) -> Any:
        with _printable_usage_errors():
            return super().invoke(ctx)


app = typer.Typer(
    cls=_Commands,
    help="Diagnose the energy use of water pumping stations.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


class _Lang(StrEnum):
    en = "en"
    pt = "pt"


_Paths = Annotated[
    list[Path], typer.Argument(help="A station's folder or file, a folder of stations, or a fleet table.")
]
_Language = Annotated[_Lang, typer.Option("--lang", help="English, or Brazilian Portuguese.")]
_Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "-p", "--parameter", metavar="KEY VALUE", help="Set a station key, as in -p targets.efficiency_pct 72."
    ),
]


def _parsed(pairs: list[str] | None) -> dict[str, str]:
    if lone := [pair for pair in pairs or () if "=" not in pair]:
        raise InputError(_("-p {key}: the value is missing. Write -p KEY VALUE.", key=lone[0]))
    return dict(pair.split("=", 1) for pair in pairs or ())


def _finish(failed: list[dict[str, Any]]) -> None:
    for each in failed:
        say(console.printable(each["station"]) + ":\n  " + each["error"].replace("\n", "\n  "))
    if failed:
        raise typer.Exit(1)


def _say_waiting(folder: Path) -> None:
    say(
        _(
            "Another run of pumpdiag is writing in {folder}. Waiting for it to end. Ctrl-C stops this run.",
            folder=folder,
        )
    )


@contextmanager
def _running(place: Path) -> Iterator[None]:
    """A full disk, a locked file or a failed notebook, as a message."""
    try:
        yield
    except Exception as error:
        from pumpdiag.reports.batch import cannot_write
        from pumpdiag.reports.kernel import RunFailed

        if isinstance(error, OSError | RunFailed):
            raise InputError(cannot_write(error, place) if isinstance(error, OSError) else str(error)) from None
        raise


def _show_version(wanted: bool) -> None:
    if wanted:
        print(pumpdiag.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command()
def report(
    paths: _Paths,
    out: Annotated[Path, typer.Option("-o", "--output", help="Where the reports go.")] = Path("reports"),
    jobs: Annotated[int, typer.Option("-j", "--jobs", min=1, max=256, help="Stations at a time.")] = min(
        os.cpu_count() or 1, 4
    ),
    lang: _Language = _Lang.en,
    pdf: Annotated[bool, typer.Option("--pdf", help="Write PDF too.")] = False,
    overrides: _Overrides = None,
    full: Annotated[bool, typer.Option("--full", help="Write a report for each station of a fleet table.")] = False,
    budget: Annotated[float | None, typer.Option(min=0, max=1e15, help="Money to spend on the fleet's works.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Run unchanged stations again.")] = False,
    timeout: Annotated[float, typer.Option(min=1, help="Seconds allowed for each station.")] = 600,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run the stations on.")
    ] = None,
) -> None:
    """Write a report for each station, and the fleet's index."""
    language.set_language(lang.value)
    found, settings = sources.find(paths), _parsed(overrides)
    from pumpdiag.reports import batch, job  # Jupyter's machinery takes a second to import

    with _running(out), terminal.progress(_("Stations")) as progress:
        options = job.Options(lang.value, pdf, timeout, settings)
        outcome = batch.report(
            found,
            out,
            options,
            workers=jobs,
            full=full,
            force=force,
            budget=budget,
            cluster=cluster,
            progress=progress,
            on_wait=lambda: _say_waiting(out),
        )
    counts = {"written": outcome.written, "unchanged": outcome.unchanged, "failed": len(outcome.failed)}
    tally = _("Reports written: {written}. Unchanged, so skipped: {unchanged}. Failed: {failed}.", **counts)
    say(f"{tally} " * any(counts.values()) + _("Open {file}", file=out / "index.html"))
    _finish(outcome.failed)


@app.command()
def diagnose(
    paths: _Paths,
    as_json: Annotated[bool, typer.Option("--json", help="Print results.json; for several stations, a list.")] = False,
    lang: _Language = _Lang.en,
    overrides: _Overrides = None,
) -> None:
    """Print the numbers, without a notebook."""
    language.set_language(lang.value)
    found = sources.find(paths)
    results = sources.diagnose_all(found, _parsed(overrides))
    is_a_list = len(found) > 1 or not found[0].alone
    is_unread = len(results) == 1 and "error" in results[0]
    is_a_list |= found[0].is_table and not is_unread
    if not as_json:
        for each in results:
            if "error" not in each:
                show(*console.results_text(each))
    elif is_a_list:
        print("[\n" + ",\n".join(json.dumps(each, allow_nan=False) for each in results) + "\n]")
    elif "error" not in results[0]:
        print(json.dumps(results[0], allow_nan=False, indent=1))
    _finish([each for each in results if "error" in each])


@app.command()
def check(paths: _Paths, lang: _Language = _Lang.en, overrides: _Overrides = None) -> None:
    """Validate, and show how each file and column was read."""
    language.set_language(lang.value)
    failed, settings = [], _parsed(overrides)
    for source in sources.find(paths):
        idle = []
        try:
            if source.is_table:
                table = load_fleet(source.file, settings)
                name, accounts = source.file.name, [table.account]
                failed += [sources.failure(table.names[at], error) for at, error in table.errors.items()]
            else:
                station = pumpdiag.load(source.file, sources.for_stations(settings))
                name, accounts = station.name, list(station.accounts)
                idle = sources.tables_not_named(source, station.hashes)
        except Exception as error:  # noqa: BLE001 - the others must still be checked
            failed.append(sources.failure(source.label, error))
            continue
        show(_("{name}: read.", name=name), *(line for account in accounts for line in console.account_text(account)))
        if idle:
            show("  " + _("Not read, as the station file does not name them: {names}", names=", ".join(idle)))
    _finish(failed)


@app.command()
def new(folder: Annotated[Path, typer.Argument(metavar="DIR")], lang: _Language = _Lang.en) -> None:
    """Write a commented station file and empty tables to fill in."""
    language.set_language(lang.value)
    with _running(folder):
        names = ", ".join(path.name for path in starter.new_station(folder))
    say(
        _(
            "Wrote {names} in {folder}. Fill in what you have, and then run the check command on the folder.",
            names=names,
            folder=folder,
        )
    )


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def lab(
    context: typer.Context,
    folder: Annotated[str | None, typer.Argument(metavar="[DIR]")] = None,
    lang: _Language = _Lang.en,
) -> None:
    """Copy the notebooks and examples to DIR, never over a file, and open JupyterLab with any further options."""
    language.set_language(lang.value)
    extra = context.args
    if folder and folder.startswith("-"):
        extra, folder = [folder, *extra], ""
    folder = folder or _("pumpdiag-notebooks")  # each language has its own, since no file is written over
    with _running(Path(folder)):
        copied, kept = starter.copy_examples(Path(folder))
    say(
        _(
            "Files copied to {folder}: {copied}. Already there, and left alone: {kept}.",
            folder=folder,
            copied=copied,
            kept=kept,
        )
    )
    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    opening = "--LabApp.default_url=/lab/tree/00_start_here.ipynb"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    with subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", opening, *as_root, *extra], cwd=folder, env=os.environ | {"PATH": path}
    ) as server:
        try:
            raise typer.Exit(server.wait())
        except KeyboardInterrupt:
            # JupyterLab got the Ctrl-C too. On Windows, `terminate` would not let it stop its kernels.
            if os.name == "nt":
                with suppress(subprocess.TimeoutExpired):
                    server.wait(_LAB_SHUTDOWN_S)
            raise
        finally:
            server.terminate()


@app.command()
def cases(
    out: Annotated[Path, typer.Option("-o", "--output", help="Where the pages go.")] = Path("cases"),
    lang: _Language = _Lang.en,
) -> None:
    """Run the case-study notebooks, and write them as HTML."""
    language.set_language(lang.value)
    from pumpdiag.reports import batch

    with _running(out), terminal.progress(_("Notebooks")) as progress:
        written = batch.cases(out, progress, on_wait=lambda: _say_waiting(out))
    say(_("Open {file}", file=written[0]))


def _paired(arguments: list[str]) -> list[str]:
    """Typer cannot repeat an option of two values, so `-p KEY VALUE` reaches it as `-p KEY=VALUE`."""
    joined, rest = [], iter(arguments)
    for argument in rest:
        joined.append(argument)
        if argument in ("-p", "--parameter") and (key := next(rest, None)) is not None:
            value = None if "=" in key else next(rest, None)
            joined.append(key if value is None else f"{key}={value}")
    return joined


def main() -> None:
    terminal.guard_output()
    terminal.stop_cleanly_on_signals()
    # jsonschema would spend two seconds building this optional grammar, which no notebook's schema uses.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    try:
        app(_paired(sys.argv[1:]), prog_name="pumpdiag")
    except InputError as error:
        say(error)
        sys.exit(1)
