from django.db import migrations


def pin(apps, schema_editor):
    """Pins each study to the newest stored version, which is what it was asking.

    Giving an instrument to a study has always published it, and nothing has yet published this release's text.
    """

    def rows(app, model):
        return apps.get_model(app, model).objects.using(schema_editor.connection.alias)

    newest = dict(rows("catalogue", "Version").order_by("number").values_list("key", "pk"))
    used = {
        *rows("studies", "Assignment").values_list("timepoint__study", "instrument"),
        *rows("studies", "Diary").values_list("study", "instrument"),
        # One that a study has stopped giving may be given again.
        *rows("responses", "Response").order_by().values_list("participant__study", "instrument").distinct(),
    }
    for study, key in sorted(used):
        if key in newest:
            rows("studies", "Pin").get_or_create(study_id=study, instrument=key, defaults={"version_id": newest[key]})


class Migration(migrations.Migration):

    dependencies = [
        ('responses', '0001_initial'),
        ('studies', '0003_pins'),
    ]

    operations = [
        migrations.RunPython(pin, migrations.RunPython.noop),
    ]
