from epro.studies.participants.links import participant_for, replace_link, token_for


def test_a_link_finds_its_participant_until_it_is_replaced(participant, staff):
    old = token_for(participant)
    assert participant_for(old) == participant

    new = token_for(replace_link(actor=staff.coordinator.actor, participant=participant, reason="Sent astray"))

    assert participant_for(old) is None
    assert participant_for(new) == participant


def test_any_changed_character_spoils_a_link(participant):
    token = token_for(participant)
    spoilt = [token[:n] + ("a" if token[n] != "a" else "b") + token[n + 1 :] for n in range(len(token))]
    assert not any(participant_for(each) for each in [*spoilt, "", token[:16], token + "a", "é" * 40])


def test_a_link_does_not_depend_on_the_web_secret(participant, settings):
    token = token_for(participant)
    settings.SECRET_KEY = "another"
    assert participant_for(token) == participant
