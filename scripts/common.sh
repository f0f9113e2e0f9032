# Sourced by the other scripts: moves to the top of the checkout, and sets $python to a Python that is new enough.
cd "$(dirname "$0")/.."

for python in python3 python3.13 python3.12 python3.11 python ""; do
    if [ -z "$python" ]; then
        echo "epro needs Python 3.11 or later, and none is on PATH. See https://www.python.org/downloads/" >&2
        exit 1
    fi
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        break
    fi
done

# Without cached bytecode, every process that the tests start compiles the project again.
unset PYTHONDONTWRITEBYTECODE
