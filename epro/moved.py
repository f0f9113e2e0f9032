"""Released paths and names that have since changed, which still work for programs that were written against them.

Nothing else in the project uses an old one. `epro/__init__.py` installs the import hook that serves these tables.
"""

import inspect
import sys
from collections.abc import Callable, Sequence
from functools import reduce, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# An old path imports as the same module object as its new one.
MODULES = {
    "epro.assets": "epro.web.assets",
    "epro.bodies": "epro.web.body_limit",
    "epro.dates": "epro.web.dates",
    "epro.downloads": "epro.web.downloads",
    "epro.forms": "epro.web.forms",
    "epro.middleware": "epro.web.middleware",
    "epro.paging": "epro.web.paging",
    "epro.studies.access": "epro.studies.staff.access",
    "epro.studies.addresses": "epro.studies.staff.record_address",
    "epro.studies.editing": "epro.studies.staff.editing",
    "epro.studies.locking": "epro.audit.study_lock",
    "epro.studies.lookup": "epro.studies.staff.lookup",
    "epro.studies.members": "epro.studies.staff.members",
    "epro.studies.pages": "epro.studies.staff.record_form_page",
    "epro.studies.viewings": "epro.studies.staff.page_audit",
    "epro.studies.views": "epro.studies.staff.study_view",
    "epro.studies.consent": "epro.studies.participants.consent",
    "epro.studies.details": "epro.studies.participants.details",
    "epro.studies.enrolment": "epro.studies.participants.enrolment",
    "epro.studies.fields": "epro.studies.participants.detail_fields",
    "epro.studies.links": "epro.studies.participants.links",
    "epro.studies.randomisation": "epro.studies.participants.randomisation",
    "epro.studies.search": "epro.studies.participants.search",
    "epro.studies.status": "epro.studies.participants.status",
    "epro.studies.words": "epro.studies.participants.search_terms",
    "epro.studies.calendars": "epro.studies.schedule.calendar_file",
    "epro.studies.forecast": "epro.studies.schedule.change_forecast",
    "epro.studies.fulfilment": "epro.studies.schedule.visit_completion",
    "epro.studies.local_dates": "epro.studies.schedule.local_dates",
    "epro.studies.rescheduling": "epro.studies.schedule.rescheduling",
    "epro.studies.scheduling": "epro.studies.schedule.windows",
    "epro.studies.visits": "epro.studies.schedule.visits",
    "epro.studies.packs": "epro.studies.language.wording_packs",
    "epro.studies.texts": "epro.studies.language.patient_texts",
    "epro.studies.wording": "epro.studies.language.wording_choice",
    "epro.studies.contents": "epro.studies.setup.instruments_used",
    "epro.studies.creation": "epro.studies.setup.creation",
    "epro.studies.lifecycle": "epro.studies.setup.lifecycle",
    "epro.studies.readiness": "epro.studies.setup.readiness",
    "epro.responses.agenda": "epro.responses.entry.agenda",
    "epro.responses.answering": "epro.responses.entry.answering",
    "epro.responses.batches": "epro.responses.entry.sheets",
    "epro.responses.changes": "epro.responses.entry.answer_changes",
    "epro.responses.corrections": "epro.responses.entry.corrections",
    "epro.responses.finding": "epro.responses.entry.loading",
    "epro.responses.external": "epro.responses.results.external_measures",
    "epro.responses.presenters": "epro.responses.results.presenters",
    "epro.responses.scoring": "epro.responses.results.scoring",
    "epro.responses.series": "epro.responses.results.series",
    "epro.responses.standing": "epro.responses.results.caseload",
    "epro.responses.models.standing": "epro.responses.models.caseload",
    "epro.portal.checkpoint": "epro.portal.entrance.birth_date_page",
    "epro.portal.handovers": "epro.portal.entrance.handovers",
    "epro.portal.second_fact": "epro.portal.entrance.birth_date_check",
    "epro.portal.ways": "epro.portal.entrance.patient_access",
    "epro.portal.fields": "epro.portal.questions.fields",
    "epro.portal.forms": "epro.portal.questions.forms",
    "epro.portal.markup": "epro.portal.questions.page_html",
    "epro.portal.presenters": "epro.portal.questions.presenters",
    "epro.portal.route": "epro.portal.questions.navigation",
    "epro.portal.sitting": "epro.portal.questions.open_questionnaire",
    "epro.portal.steps": "epro.portal.questions.question_pages",
    "epro.portal.stored": "epro.portal.questions.stored_questionnaire",
    "epro.portal.advice": "epro.portal.home.advice",
    "epro.portal.consenting": "epro.portal.home.consent_page",
    "epro.portal.diaries": "epro.portal.home.diary_page",
    "epro.portal.information": "epro.portal.home.consent_information",
    "epro.portal.offers": "epro.portal.home.offers",
    "epro.portal.results": "epro.portal.home.results",
}

# By module as it is now. "Old": "New" and "Old": "another.module:New" are names in the module;
# "Class.old": "new" is an attribute of that class's instances.
NAMES = {
    "epro.audit.study_lock": {"READING": "epro.moved:_READING_SUFFIXES"},
    "epro.audit.trail": {"VETOES": "epro.moved:_VETOES"},
    "epro.catalogue.presenters": {"Standing": "PackStatus", "standing_of": "status_of"},
    "epro.portal.entrance.patient_access": {"Way": "PatientAccess"},
    "epro.portal.middleware": {"straight_to_link_views": "hide_staff_cookies"},
    "epro.portal.pages": {"questionnaire": "response_page"},
    "epro.portal.preview": {"PreviewSitting": "PreviewQuestionnaire"},
    "epro.portal.questions.forms": {"PageForm.sitting": "questionnaire"},
    "epro.portal.questions.navigation": {"Route": "PageNavigator", "PageNavigator.sitting": "questionnaire"},
    "epro.portal.questions.open_questionnaire": {"Sitting": "OpenQuestionnaire"},
    "epro.portal.questions.question_pages": {"go": "redirect_to"},
    "epro.portal.questions.stored_questionnaire": {
        "StoredSitting": "StoredQuestionnaire",
        "StoredQuestionnaire.way": "access",
    },
    "epro.reports.summary.sentences": {"Move": "epro.reports.summary.moves:Move"},
    "epro.responses.models": {"Standing": "CaseloadEntry"},
    "epro.responses.models.caseload": {"Standing": "CaseloadEntry"},
    "epro.responses.results.caseload": {
        "Course": "epro.responses.results.score_history:ScoreHistory",
        "Reading": "epro.responses.results.score_history:Reading",
        "courses_of": "epro.responses.results.score_history:score_histories_of",
        "same_scale": "epro.responses.timeline.change:same_scale",
        "update_standings": "update_caseload",
    },
    "epro.responses.results.presenters": {
        "Change": "epro.responses.timeline.change:Change",
        "change_in": "epro.responses.timeline.change:change_in",
    },
}

# By module as it is now: the functions and methods that take an argument by its old keyword as well as its new one.
_WAY, _SITTING, _ROUTE = {"way": "access"}, {"sitting": "questionnaire"}, {"route": "navigator"}
ARGUMENTS = {
    "epro.coordination.consent.assisted": {"consent_first": _WAY},
    "epro.portal.entrance.birth_date_page": {"guarded": _WAY},
    "epro.portal.home.consent_page": {"consent": _WAY},
    "epro.portal.home.diary_page": {"diary": _WAY},
    "epro.portal.home.offers": {"offers_context": _WAY},
    "epro.portal.pages": {"home": _WAY, "resume": _WAY, "response_page": _WAY},
    "epro.portal.questions.forms": {"PageForm.__init__": _SITTING},
    "epro.portal.questions.navigation": {"PageNavigator.__init__": _SITTING},
    "epro.portal.questions.presenters": {"page_context": _ROUTE, "review_sections": _ROUTE},
    "epro.portal.questions.question_pages": {"question": _SITTING, "review": _SITTING, "show": _SITTING},
    "epro.portal.questions.stored_questionnaire": {
        "StoredQuestionnaire.__init__": _WAY,
        "StoredQuestionnaire.of": _WAY,
    },
    "epro.portal.views": {"calendar": _WAY, "consent_copy": _WAY, "results": _WAY},
}

# A program could add a check of its own to the trail, and a locked study took any action that was named as a reading.
_VETOES: list[Callable[[Any], None]] = []
_READING_SUFFIXES = (".viewed", ".printed", ".exported", ".downloaded", ".ordered")


def _ask_other_programs(events: Sequence[Any]) -> None:
    for veto in _VETOES:
        veto(events)


def _is_another_programs_reading(action: str) -> bool:
    return action.endswith(_READING_SUFFIXES) and action != "letter.printed"


def _install() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, _OldPathLoader())  # type: ignore[arg-type]
        if (name in NAMES or name in ARGUMENTS) and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _OldNameLoader(spec.loader)  # type: ignore[assignment]
            return spec
        return None


class _OldPathLoader:
    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever is in sys.modules when it ends.
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _OldNameLoader:
    """Loads a module as its own loader would, and then adds its old names."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        _add_old_names(module)
        for path, keywords in ARGUMENTS.get(module.__name__, {}).items():
            *owners, name = path.split(".")
            owner = reduce(getattr, owners, module)
            member = vars(owner)[name]
            if isinstance(member, classmethod):
                setattr(owner, name, classmethod(_with_old_keywords(member.__func__, keywords)))
            else:
                setattr(owner, name, _with_old_keywords(member, keywords))


class _ModuleWithOldNames(ModuleType):
    """Reading, assigning or patching an old name does the same to the new one."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":  # for `import *`
            return [each for each in (*vars(self), *NAMES[self.__name__]) if each[0] != "_" and "." not in each]
        if name not in NAMES[self.__name__]:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return object.__getattribute__(*_new_place(self, name))

    def __setattr__(self, name: str, value: Any) -> None:
        module, name = _new_place(self, name)
        ModuleType.__setattr__(module, name, value)

    def __delattr__(self, name: str) -> None:
        ModuleType.__delattr__(*_new_place(self, name))


def _new_place(module: ModuleType, name: str) -> tuple[ModuleType, str]:
    """It is looked up only when it is asked for, since the name's new module may itself import this one."""
    home, _, new = NAMES[module.__name__].get(name, name).rpartition(":")
    return import_module(home) if home else module, new


def _add_old_names(module: ModuleType) -> None:
    if names := NAMES.get(module.__name__, {}):
        if "__all__" in vars(module):
            vars(module)["__all__"] = [*module.__all__, *(old for old in names if "." not in old)]
        module.__class__ = _ModuleWithOldNames
    for old, new in names.items():
        if "." in old:
            owner, attribute = old.split(".")
            setattr(getattr(module, owner), attribute, _forwarded_to(new))


def _forwarded_to(name: str) -> property:
    return property(lambda self: getattr(self, name), lambda self, value: setattr(self, name, value))


def _with_old_keywords(function: Callable[..., Any], keywords: dict[str, str]) -> Callable[..., Any]:
    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        return function(*args, **{keywords.get(name, name): value for name, value in kwargs.items()})

    # Tools that bind arguments by signature, such as autospec, must still find the released names.
    signature, old = inspect.signature(function), {new: old for old, new in keywords.items()}
    released = [each.replace(name=old.get(each.name, each.name)) for each in signature.parameters.values()]
    call.__signature__ = signature.replace(parameters=released)  # type: ignore[attr-defined]
    return call
