import re
import shlex
import tomllib

import yaml
from django.core.management import get_commands, load_command_class
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from epro.jobs.registry import QUEUES
from tests.services import ROOT


def test_the_lock_file_pins_every_dependency_and_names_no_address():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = [line for line in (ROOT / "requirements.lock").read_text().splitlines() if not line.startswith("#")]
    pins = dict(re.fullmatch(r"([\w.-]+)==([\w.]+)(?: ; [^/]+)?", line).groups() for line in lines)
    for wanted in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        pin = pins.get(canonicalize_name(wanted.name))
        assert pin, f"{wanted} is not locked: run scripts/lock"
        assert pin in wanted.specifier, f"{wanted} is locked at {pin}: run scripts/lock"


def test_the_compose_file_gives_commands_that_exist_and_a_worker_for_each_queue():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"].values()
    commands = [shlex.split(service["command"])[1:] for service in services if "build" in service]
    options = [
        load_command_class(get_commands()[name], name).create_parser("epro", name).parse_args(arguments)
        for name, *arguments in commands
    ]
    assert {name for name, *_ in commands} == {"migrate", "serve", "worker", "beat"}
    assert {each.queues for each in options if "queues" in each} == set(QUEUES)
