from django import template

from epro.catalogue.models import Version

register = template.Library()


@register.simple_tag(takes_context=True)
def version_query(context: template.RequestContext, version: Version) -> str:
    """The results page's query with this version chosen, and its other filters as they are."""
    query = context.request.GET.copy()
    query[f"version-{version.key}"] = str(version.number)
    return f"?{query.urlencode()}"
