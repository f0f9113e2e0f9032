from typing import Any

from django import template

from epro.accounts.models import User
from epro.exchange.api.tokens.actions import revocable_by
from epro.exchange.api.tokens.models import Token

register = template.Library()


@register.inclusion_tag("exchange/api/tokens.html")
def api_tokens(owner: User, reader: User) -> dict[str, Any]:
    """An owner's tokens. Dead ones stay until they are revoked, so the owner can see why a program has stopped."""
    return {
        "tokens": revocable_by(reader.actor).filter(membership__user=owner).order_by("-pk"),
        "live": set(Token.objects.live().filter(membership__user=owner).values_list("pk", flat=True)),
        "can_make": owner == reader and owner.memberships.exists(),
    }
