import json
import subprocess
import urllib.request

from tests.services import Installation, wait_until


def probed(folder, **settings):
    return Installation(folder, DJANGO_SETTINGS_MODULE="tests.operations.processes.probe", **settings)


def fetch(server, path, **headers):
    request = urllib.request.Request(server.url + path, headers=headers)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as response:
        return response.read().decode()


def ask(server, path):
    return json.loads(fetch(server, f"/probe/{path}"))


def finished(server, name):
    wait_until(lambda: ask(server, f"show/{name}")["state"] == "done")
    return ask(server, f"show/{name}")


def start_held_job(server, folder, queue, name):
    """The id of the process that is running the job, which goes on until NAME.hold is deleted."""
    (folder / f"{name}.hold").touch()
    ask(server, f"add/{queue}/{name}")
    wait_until((folder / f"{name}.pid").exists)
    return int((folder / f"{name}.pid").read_text())


def alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


def succeed(epro, *arguments):
    result = epro.run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def inside(epro, function, *arguments):
    call = f"json.dumps(inside.{function}(*{arguments!r}))"
    script = f"import json; from tests.operations.processes import inside; print({call})"
    return json.loads(succeed(epro, "shell", "--no-imports", "-c", script))
