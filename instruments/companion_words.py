"""What “Prefer not to say” and the box for another answer are called, where a definition or a pack does not say."""

from typing import NamedTuple


class CompanionWords(NamedTuple):
    declined_label: str
    please_say_label: str


BY_LANGUAGE = {
    "en": CompanionWords("Prefer not to say", "Please say"),
    "ar": CompanionWords("أفضّل عدم الإجابة", "يرجى التحديد"),
    "de": CompanionWords("Möchte ich nicht angeben", "Bitte angeben"),
    "es": CompanionWords("Prefiero no decirlo", "Por favor, especifique"),
    "fr": CompanionWords("Je préfère ne pas répondre", "Veuillez préciser"),
}


def usual_words(language: str) -> CompanionWords:
    return BY_LANGUAGE.get(language.partition("-")[0], BY_LANGUAGE["en"])
