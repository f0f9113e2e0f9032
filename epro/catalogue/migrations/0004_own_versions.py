import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('catalogue', '0003_fhir_base'),
        ('studies', '0007_sdtm_terms'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name='pack',
            name='one_pack_per_number',
        ),
        migrations.RemoveConstraint(
            model_name='version',
            name='one_version_per_number',
        ),
        migrations.AddField(
            model_name='pack',
            name='study',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='own_packs', to='studies.study'),
        ),
        migrations.AddField(
            model_name='version',
            name='based_on',
            field=models.PositiveIntegerField(default=0, help_text="The number of the library's version that it replaces."),
        ),
        migrations.AddField(
            model_name='version',
            name='study',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='own_versions', to='studies.study'),
        ),
        migrations.AddField(
            model_name='version',
            name='withdrawn',
            field=models.BooleanField(default=False, help_text='With its amendment, before any site had it.'),
        ),
        migrations.AddConstraint(
            model_name='pack',
            constraint=models.UniqueConstraint(condition=models.Q(('study', None)), fields=('key', 'number'), name='one_pack_per_number'),
        ),
        migrations.AddConstraint(
            model_name='pack',
            constraint=models.UniqueConstraint(fields=('key', 'number', 'study'), name='one_own_pack_per_number'),
        ),
        migrations.AddConstraint(
            model_name='version',
            constraint=models.UniqueConstraint(condition=models.Q(('study', None)), fields=('key', 'number'), name='one_version_per_number'),
        ),
        migrations.AddConstraint(
            model_name='version',
            constraint=models.UniqueConstraint(fields=('key', 'number', 'study'), name='one_own_version_per_number'),
        ),
    ]
