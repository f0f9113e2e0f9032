import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('catalogue', '0004_own_versions'),
        ('studies', '0007_sdtm_terms'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Adoption',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('adopted_on', models.DateField(help_text="By the site's clock.")),
            ],
        ),
        migrations.CreateModel(
            name='Amendment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('changes', models.JSONField(blank=True, default=dict, help_text='See `epro.studies.amending.gathered.Changes`.')),
                ('position', models.PositiveIntegerField(blank=True, help_text='1 for the first that was issued.', null=True)),
                ('number', models.CharField(blank=True, help_text='As the protocol has it, such as 2 or 2.1.', max_length=20)),
                ('reason', models.TextField(blank=True)),
                ('difference', models.JSONField(blank=True, default=list, help_text='In words, as it was shown on issuing.')),
                ('issued_at', models.DateTimeField(blank=True, null=True)),
                ('withdrawn_at', models.DateTimeField(blank=True, null=True)),
            ],
        ),
        migrations.RemoveConstraint(
            model_name='diary',
            name='one_diary_per_instrument',
        ),
        migrations.RemoveConstraint(
            model_name='participant',
            name='one_participant_per_code',
        ),
        migrations.RemoveConstraint(
            model_name='pin',
            name='one_pin_per_instrument',
        ),
        migrations.AddField(
            model_name='assignment',
            name='completed_by',
            field=models.CharField(blank=True, choices=[('', 'The patient'), ('coordinator', 'A coordinator'), ('clinician', 'A clinician')], default='', max_length=12),
        ),
        migrations.AddField(
            model_name='assignment',
            name='since',
            field=models.PositiveIntegerField(default=0, help_text='The position of the amendment that adds it.'),
        ),
        migrations.AddField(
            model_name='assignment',
            name='until',
            field=models.PositiveIntegerField(blank=True, help_text='The position of the one that ends it.', null=True),
        ),
        migrations.AddField(
            model_name='diary',
            name='since',
            field=models.PositiveIntegerField(default=0, help_text='The position of the amendment that adds it.'),
        ),
        migrations.AddField(
            model_name='diary',
            name='until',
            field=models.PositiveIntegerField(blank=True, help_text='The position of the one that ends it.', null=True),
        ),
        migrations.AddField(
            model_name='participant',
            name='is_test',
            field=models.BooleanField(default=False, help_text='For trying the study. In no export or figure.'),
        ),
        migrations.AddField(
            model_name='pin',
            name='since',
            field=models.PositiveIntegerField(default=0, help_text="Its amendment's position, until every site has that."),
        ),
        migrations.AddField(
            model_name='pin',
            name='taken_on',
            field=models.DateField(blank=True, help_text='When it replaced another without an amendment.', null=True),
        ),
        migrations.AddField(
            model_name='site',
            name='amendment',
            field=models.PositiveIntegerField(default=0, help_text='The position of the last that it has adopted.'),
        ),
        migrations.AddField(
            model_name='study',
            name='follows_uploads',
            field=models.BooleanField(default=True, help_text='Until it is pinned.'),
        ),
        migrations.AddField(
            model_name='timepoint',
            name='earlier',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name='timepoint',
            name='since',
            field=models.PositiveIntegerField(default=0, help_text='The position of the amendment that adds it.'),
        ),
        migrations.AddField(
            model_name='timepoint',
            name='until',
            field=models.PositiveIntegerField(blank=True, help_text='The position of the one that ends it.', null=True),
        ),
        migrations.AddField(
            model_name='visit',
            name='not_done',
            field=models.JSONField(blank=True, default=dict, help_text='The staff forms that will not be completed: the day that was decided, by instrument.'),
        ),
        migrations.AddIndex(
            model_name='participant',
            index=models.Index(condition=models.Q(('is_test', True)), fields=['study'], name='test_participants'),
        ),
        migrations.AddConstraint(
            model_name='diary',
            constraint=models.UniqueConstraint(condition=models.Q(('until', None)), fields=('study', 'instrument'), name='one_diary_per_instrument'),
        ),
        migrations.AddConstraint(
            model_name='participant',
            constraint=models.UniqueConstraint(condition=models.Q(('in_error_at', None)), fields=('study', 'code', 'is_test'), name='one_participant_per_code'),
        ),
        migrations.AddField(
            model_name='adoption',
            name='adopted_by',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='adoption',
            name='site',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='adoptions', to='studies.site'),
        ),
        migrations.AddField(
            model_name='amendment',
            name='issued_by',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='amendment',
            name='study',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='amendments', to='studies.study'),
        ),
        migrations.AddField(
            model_name='adoption',
            name='amendment',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='adoptions', to='studies.amendment'),
        ),
        migrations.AddField(
            model_name='pin',
            name='amendment',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='pins', to='studies.amendment'),
        ),
        migrations.AddConstraint(
            model_name='pin',
            constraint=models.UniqueConstraint(fields=('study', 'version'), name='one_pin_per_version'),
        ),
        migrations.AddConstraint(
            model_name='amendment',
            constraint=models.UniqueConstraint(fields=('study', 'position'), name='one_amendment_per_position'),
        ),
        migrations.AddConstraint(
            model_name='amendment',
            constraint=models.UniqueConstraint(condition=models.Q(('position', None)), fields=('study',), name='one_amendment_being_gathered'),
        ),
        migrations.AddConstraint(
            model_name='amendment',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('issued_at', None), ('position', None)), models.Q(('issued_at__isnull', False), ('position__isnull', False)), _connector='OR'), name='issued_amendment_has_a_position'),
        ),
        migrations.AddConstraint(
            model_name='adoption',
            constraint=models.UniqueConstraint(fields=('amendment', 'site'), name='one_adoption_per_site'),
        ),
    ]
