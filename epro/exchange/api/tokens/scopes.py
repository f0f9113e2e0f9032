"""What a token may be used for. A scope never adds to its owner's role."""

from django.db import models

from epro.studies.staff.access import Permission


class Scope(models.TextChoices):
    READ = "read", "Read participants by code, with their visits, answers and scores"
    IDENTIFY = "identify", "Read and send names, contact details and identifying answers"
    ENROL = "enrol", "Enrol participants"
    LINKS = "links", "Read and replace personal links, which open patients’ own pages"
    ENTER = "enter", "Enter finished questionnaires and external measures"
    EXPORT = "export", "Order and download exports"


NEEDS = {
    Scope.READ: Permission.READ,
    Scope.IDENTIFY: Permission.IDENTIFY,
    Scope.ENROL: Permission.COORDINATE,
    Scope.LINKS: Permission.COORDINATE,
    Scope.ENTER: Permission.COORDINATE,
    Scope.EXPORT: Permission.EXPORT,
}
