"""The demo's wording packs."""

from importlib.resources import files

import yaml

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import current_version
from epro.studies.language.wording_packs import publish_pack, upload_pack
from instruments.wording import texts_of

NAME = "Model-translated stand-in"


def publish_translations(instrument: str) -> None:
    """Publishes the demo's translations of the instrument, in the languages that have no pack yet."""
    translated = yaml.safe_load((files("epro.demo") / "translations.yaml").read_bytes()).get(instrument, {})
    version = current_version(instrument)
    for language in sorted({code for each in translated.values() for code in each} - version.packs.keys()):
        words = {key: translated[text.original][language] for key, text in texts_of(version.instrument).items()}
        draft = upload_pack(actor=CONSOLE, version=version, language=language, name=NAME, validated=False, words=words)
        publish_pack(actor=CONSOLE, pack=draft)
