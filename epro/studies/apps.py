from django.apps import AppConfig


class StudiesConfig(AppConfig):
    name = "epro.studies"

    def ready(self) -> None:
        from epro.audit.trail import VETOES
        from epro.studies.staff.study_lock import refuse_changes

        VETOES.append(refuse_changes)
