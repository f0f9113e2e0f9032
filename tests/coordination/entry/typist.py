"""Posts the typist's page as a browser would."""

import re

from django.urls import reverse


def visit_url(participant, instrument, name="enter_paper", timepoint="baseline"):
    visit = participant.visits.get(timepoint__key=timepoint)
    return reverse(f"coordination:{name}", args=[participant.study.key, visit.pk, instrument])


def response_url(response, name):
    return reverse(f"coordination:{name}", args=[response.participant.study.key, response.pk])


def typed(answers, completed_on, revision=0, **fields):
    cells = {f"item-{key}": value for key, value in answers.items()}
    return cells | {"completed_on": completed_on, "revision": revision} | fields


def ticks(page):
    """What a browser posts once each of the page's doubts is ticked."""
    return {"confirm": re.findall(r'name="confirm" value="(\w+)"', page.text)}


def post_and_confirm(client, url, data, **options):
    return client.post(url, data | ticks(client.post(url, data)), **options)
