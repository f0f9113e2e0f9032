from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("authoring", "0002_handles")]

    operations = [
        migrations.AddField(
            model_name="draft",
            name="meanings",
            field=models.JSONField(default=dict, help_text="What each rule meant, if an edit has since changed that."),
        ),
    ]
