"""Coverage-guided fuzzing: python -m tests.fuzz.run TARGET FOLDER [libFuzzer's options]. See README.md here."""

import resource
import sys
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["instruments"]):
    from tests.fuzz.targets import TARGETS, seeds

MEMORY = 4_000_000_000


def main(target, folder, *options):
    function, refusal = TARGETS[target]
    corpus = Path(folder, "corpus")
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed)

    def attempt(data):
        try:
            function(data)
        except refusal as error:
            str(error).encode()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in compiled code is no Exception
            # One finding for each place, and the run goes on.
            frame = traceback.extract_tb(error.__traceback__)[-1]
            finding = Path(folder, f"finding-{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}")
            if not finding.exists():
                finding.write_bytes(data)
                traceback.print_exc()

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    usual = ["-max_total_time=90", "-timeout=10", "-max_len=8192", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], *usual, f"-artifact_prefix={folder}/finding-", *options, str(corpus)], attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in TARGETS:
        sys.exit(f"Usage: python -m tests.fuzz.run {'|'.join(TARGETS)} FOLDER [libFuzzer's options]")
    main(*sys.argv[1:])
