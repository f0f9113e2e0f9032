from epro.errors import Refused
from epro.jobs.files import store
from epro.jobs.files.models import JobFile
from epro.jobs.registry import HEAVY, job
from epro.operations.backup import saving


def download_problem() -> str:
    if not saving.passphrase():
        return "A backup can be downloaded only if it is encrypted. Set EPRO_BACKUP_PASSPHRASE on the server."
    return saving.passphrase_problem()


@job("backup.make", queue=HEAVY, max_attempts=2)
def make_backup(*, file_id: int) -> None:
    store.remove_expired()
    # A backup holds the job that made it, but not its file.
    if file := JobFile.objects.kept().filter(pk=file_id, writing=None).first():
        if problem := download_problem():
            raise Refused(problem)
        with store.writing(file) as stream:
            saving.write_backup(stream)
