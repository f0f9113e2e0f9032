"""A unit's own form, with each kind of question that the built-in instruments lack."""

from io import BytesIO
from string import ascii_lowercase

from PIL import Image, ImageDraw

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from instruments import images
from tests.portal import every_type


def _picture():
    picture, file = Image.new("RGB", (600, 300), "white"), BytesIO()
    ImageDraw.Draw(picture).ellipse((200, 50, 400, 250), outline="black", width=8)
    picture.save(file, "PNG")
    return images.prepare(file.getvalue()).base64


def source(medicines=60):
    listed = {100 + n: f"{ascii_lowercase[n % 26].upper()}exol {n}" for n in range(medicines)}
    listed = "".join(f"      {code}: {label}\n" for code, label in (listed | {7: "Éphédrine"}).items())
    return f"""
format: 1
key: clinic
title: Clinic form
images: {{knee: "{_picture()}"}}
items:
  - id: work
    text: What do you do?
    required: must
    prefer_not_to_say: true
    options: {{1: I work, 2: I am retired, 3: {{label: Something else, please_say: true}}}}
  - id: troubles
    type: multiple
    text: What has troubled you?
    required: prompt
    options: {{1: Poor sleep, 2: Thoughts of harming myself, 0: {{label: None of these, exclusive: true}}}}
  - id: medicine
    text: Which medicine do you take?
    searchable: true
    options:
{listed}      9: {{label: Another medicine, please_say: true}}
  - {{id: fell, type: datetime, text: "When did you fall?", max: now}}
  - {{id: slept, type: number, format: hours_minutes, text: "How long did you sleep?", max: "16:00"}}
  - {{id: email, type: text, format: email, text: "What is your email address?", prefer_not_to_say: true}}
  - {{id: phone, type: text, format: phone, text: "What is your telephone number?"}}
  - id: knee
    type: rating
    text: How bad is the pain here?
    min: 0
    max: 10
    prefer_not_to_say: true
    image: knee
    image_description: A knee, with a <ring> round the kneecap
alerts:
  harm: {{title: Thoughts of harm, when: troubles has 2, safety: true}}
"""


def participant(medicines=60, **fields):
    publish(actor=CONSOLE, source=source(medicines), name="clinic.yaml")
    return every_type.asked("clinic", **fields)
