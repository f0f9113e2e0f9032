"""Lists the commands, and runs one."""

import argparse
import ast
import os
import re
import sys
import warnings
from importlib import import_module
from pathlib import Path

from epro.errors import Refused

_HERE = Path(__file__).parent
# They still work, but in a command's help they would bury its own.
_DJANGO_OPTIONS = {"--version", "--verbosity", "--settings", "--pythonpath", "--no-color", "--force-color"}
_OVERVIEW = """\
epro: patient-reported outcomes.

usage: epro COMMAND [options]

{commands}

To try it, run `epro demo`. `epro COMMAND --help` explains a command, and `epro --version` gives the version.
Django's own commands, such as `migrate` and `check`, work too: `epro help --commands` lists them all."""


def run(arguments: list[str]) -> None:
    match arguments:
        case [] | ["help" | "--help" | "-h"]:
            print(_overview())
        case ["version" | "--version", *_]:
            print(f"epro {_version()}")
        case ["help", name] if not name.startswith("-"):
            run([name, "--help"])
        case [name, *rest] if name in _standalone():
            _run_standalone(name, rest)
        case [name, *rest]:
            if name == "demo" and not os.environ.get("EPRO_DATA"):
                from platformdirs import user_data_path

                os.environ["EPRO_DATA"] = str(user_data_path("epro-demo"))
            if name == "demo":
                os.environ.setdefault("EPRO_PRODUCTION", "false")  # its folder is not yet marked as a demo's
            _run_with_django(name, rest)


def _standalone() -> dict[str, Path]:
    return {path.stem: path for path in _HERE.glob("[!_]*.py")}


def _commands() -> dict[str, Path]:
    return {path.stem: path for path in _HERE.parent.glob("*/management/commands/[!_]*.py")} | _standalone()


def _overview() -> str:
    commands = _commands()
    width = max(map(len, commands), default=0)
    lines = (f"  {name:{width}}  {_summary(path)}" for name, path in sorted(commands.items()))
    return _OVERVIEW.format(commands="\n".join(lines))


def _summary(path: Path) -> str:
    """The first sentence of a command's help, read from its source: importing it would make a data folder."""
    module = ast.parse(path.read_bytes())
    text = ast.get_docstring(module) or ""
    for statement in (line for node in module.body if isinstance(node, ast.ClassDef) for line in node.body):
        match statement:
            case ast.Assign(targets=[ast.Name(id="help")], value=ast.Constant(value=str(given))):
                text = given
    return re.split(r"(?<=\.)\s", " ".join(text.split()))[0]


def _version() -> str:
    import tomllib
    from importlib import metadata

    try:
        return metadata.version("epro")
    except metadata.PackageNotFoundError:  # a checkout that is not installed
        return str(tomllib.loads((_HERE.parents[1] / "pyproject.toml").read_text("utf-8"))["project"]["version"])


def _run_standalone(name: str, arguments: list[str]) -> None:
    command = import_module(f"epro.commands.{name}")
    parser = argparse.ArgumentParser(prog=f"epro {name}", description=command.__doc__, allow_abbrev=False)
    command.add_arguments(parser)
    parser.add_argument("--traceback", action="store_true", help="show where in the code an error arose")
    command.run(parser.parse_args(_join_negative_lists(arguments)))


def _run_with_django(name: str, arguments: list[str]) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "epro.settings")
    import django
    from django.core import management

    # django-environ would only warn, and would print the password as it did so.
    warnings.filterwarnings("error", "Engine not recognized from url", UserWarning)
    try:
        django.setup()  # here, because Django's own dispatcher hides a bad setting behind "Unknown command"
    except UserWarning as error:
        raise Refused("DATABASE_URL must look like postgres://USER:PASSWORD@HOST/NAME.") from error
    except (ValueError, KeyError) as error:
        raise Refused(f"A setting in the environment or the data folder cannot be read: {error}") from error
    known = [*management.get_commands(), *_standalone(), "help"]
    if name not in known:
        from difflib import get_close_matches

        advice = "".join(f" Did you mean {match}?" for match in get_close_matches(name, known, n=1))
        raise Refused(f"There is no command {name!r}.{advice} `epro --help` lists the commands.")
    if name in _commands():
        management.BaseCommand.suppressed_base_arguments = _DJANGO_OPTIONS
    management.execute_from_command_line([sys.argv[0], name, *_join_negative_lists(arguments)])


def _join_negative_lists(arguments: list[str]) -> list[str]:
    """Joins `--missing -9,-8` into one argument, as argparse would take the value for another option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[\d.]+,", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
