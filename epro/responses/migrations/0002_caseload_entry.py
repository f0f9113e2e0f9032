from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("responses", "0001_initial")]

    operations = [migrations.RenameModel("Standing", "CaseloadEntry")]
