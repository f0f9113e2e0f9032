import gc
import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError

from epro.demo.filling import demo_study
from epro.demo.folder import claim_folder
from epro.demo.recipes import recipes
from epro.demo.staff import ACCOUNTS, PASSWORD, create_staff
from epro.demo.volunteers import volunteer
from epro.errors import Refused
from epro.operations.server import free_address, migrate, serve
from epro.studies.participants.links import link_path

HOST = "127.0.0.1"


class Command(BaseCommand):
    help = "Fill the data folder with synthetic studies, unless they are there, and serve them on this computer only."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="port to listen on (default: 8000)")
        parser.add_argument("--no-serve", action="store_true", help="fill the folder and print the links, then stop")

    def handle(self, *, port: int, no_serve: bool, **_: Any) -> None:
        if not 1 <= port <= 65535:
            raise CommandError(f"The port must be between 1 and 65535, not {port}.")
        if not no_serve:
            free_address(HOST, port)  # say so now, not after filling
        address = f"http://{HOST}:{port}"
        self._report(address, self._fill())
        if not no_serve:
            # Jobs have no request to take the address from.
            settings.EPRO_BASE_URL = os.environ["EPRO_BASE_URL"] = settings.EPRO_BASE_URL or address
            serve(HOST, port)

    def _fill(self) -> dict[str, str]:
        """Fills the demo, and returns the path of a patient's link for each study."""
        gc.disable()  # nearly all that is built stays in use, so looking for garbage only delays the start
        try:
            claim_folder()
            self.stdout.write(f"Preparing the demo in {settings.EPRO_DATA}\nAll of its data are synthetic.")
            self.stdout.flush()
            migrate()
            create_staff()
            return {recipe.key: link_path(volunteer(demo_study(recipe), recipe)) for recipe in recipes()}
        except Refused as refusal:
            raise CommandError(str(refusal)) from None
        except (DatabaseError, OSError) as error:
            raise CommandError(f"Cannot store the demo. Check EPRO_DATA and DATABASE_URL.\n{error}") from None
        except KeyboardInterrupt:
            raise CommandError("Stopped. Run `epro demo` again to carry on.", returncode=130) from None
        finally:
            gc.freeze()
            gc.enable()

    def _report(self, address: str, paths: dict[str, str]) -> None:
        lines = [
            "",
            f"Staff sign in at {address}{settings.LOGIN_URL} with the password {PASSWORD}",
            *(f"  {email}" for email in ACCOUNTS.values()),
            "",
            "To answer as a patient, open a study's link:",
            *(f"{key}  {address}{path}" for key, path in paths.items()),
            "",
        ]
        self.stdout.write("\n".join(lines) + "\n")
        self.stdout.flush()
