"""The form pack, the table and the error pages that every app shares."""

import django_tables2 as tables
import pytest
from crispy_forms.helper import FormHelper
from crispy_forms.layout import Div, Fieldset, Layout, Submit
from django import forms
from django.template import Context, Template
from django.template.loader import render_to_string


class Visit(forms.Form):
    code = forms.CharField(help_text="As on the <b> label")
    arm = forms.ChoiceField(choices=[(0, "Usual care"), (1, "<New>")], widget=forms.RadioSelect)
    note = forms.CharField(required=False)


def render(source, **context):
    return Template("{% load crispy_forms_tags django_tables2 %}" + source).render(Context(context))


@pytest.mark.parametrize("source", ["{{ form|crispy }}", "{% crispy form %}"])
def test_errors_are_summarised_and_tied_to_their_fields(source):
    html = render(source, form=Visit({"arm": "0"}), csrf_token="token")
    assert '<a href="#id_code">Code: This field is required.</a>' in html
    assert 'aria-describedby="id_code_helptext id_code_error"' in html
    assert 'id="id_code_helptext">As on the &lt;b&gt; label' in html
    assert 'id="id_code_error"' in html
    assert 'name="arm" value="0" checked' in html
    assert "&lt;New&gt;" in html
    assert html.count("(optional)") == 1


def test_a_helper_lays_a_form_out():
    helper = FormHelper()
    helper.layout = Layout(Fieldset("Who", "code"), Div("arm", css_class="inline"))
    helper.add_input(Submit("save", "Save"))
    html = render("{% crispy form helper %}", form=Visit(), helper=helper, csrf_token="token")
    assert html.index("<h2>Who</h2>") < html.index('class="inline"') < html.index('value="Save"')


def test_a_table_sorts_and_pages_keeping_the_filter(rf):
    class Codes(tables.Table):
        code = tables.Column()

    request = rf.get("/", {"site": "north", "sort": "-code", "page": "2"})
    table = tables.RequestConfig(request, paginate={"per_page": 2}).configure(Codes([{"code": n} for n in range(5)]))
    html = render("{% render_table table %}", table=table, request=request)
    assert 'aria-sort="descending"' in html
    assert 'href="?site=north&amp;sort=code"' in html
    assert 'href="?site=north&amp;sort=-code&amp;page=3"' in html
    assert "3 to 4 of 5" in html


@pytest.mark.parametrize("name", ["400", "403", "403_csrf", "404", "500"])
def test_error_pages_need_no_context(name):
    assert "<h1>" in render_to_string(f"{name}.html")
