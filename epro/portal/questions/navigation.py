"""Which page comes before and after which."""

from functools import cached_property

from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from instruments.flow import Page


class PageNavigator:
    """Gives the address of a questionnaire's next, previous or first open page, as its answers now stand.

    With `then="review"`, the patient is changing an answer from the review, and goes back there.
    """

    def __init__(self, questionnaire: OpenQuestionnaire, then: str = "") -> None:
        self.questionnaire = questionnaire
        self.then = then if then == "review" else ""
        self.flow = questionnaire.flow()
        self.pages = self.flow.pages(questionnaire.by_section)
        self.open_page = self.flow.first_open_page(questionnaire.by_section)

    @cached_property
    def owed_page(self) -> Page | None:
        """The first page with a blank question that must be answered. Going back, a patient can take an answer away."""
        owed = [item for item in self.flow.unmet() if item.required == "must"]
        return self.flow.page_of(owed[0].id, self.questionnaire.by_section) if owed else None

    def page(self, item_id: str) -> Page | None:
        """The item's page. It is None if the logic hides the item, or earlier questions have yet to be put."""
        page = self.flow.page_of(item_id, self.questionnaire.by_section)
        return None if page and self.open_page and page.place > self.open_page.place else page

    def resume(self, notice: str = "") -> str:
        page = self.open_page if self.flow.answers or not self.pages else self.pages[0]
        return self.to(page, notice)

    def after(self, page: Page) -> str:
        if self.then:
            return self.to(self.open_page) if self.open_page else self._review_at(page)
        following = self._place_of(page) + 1
        return self.to(self.pages[following] if following < len(self.pages) else None)

    def before(self, page: Page) -> str:
        if self.then and not (self.open_page or self.owed_page):
            return self._review_at(page)
        place = self._place_of(page)
        return self.to(self.pages[place - 1]) if place else self.questionnaire.home

    def to(self, page: Page | None, notice: str = "") -> str:
        """The address of a page, or with None that of the review."""
        if page is None:
            return self.questionnaire.url("review", notice=notice)
        return self.questionnaire.page_url(page, then=self.then, notice=notice)

    def _review_at(self, page: Page) -> str:
        return self.questionnaire.url("review", at=page.id)

    def _place_of(self, page: Page) -> int:
        """The page's place, looked up again, as the page may have been found before its answers were saved."""
        now = self.flow.page_of(page.id, self.questionnaire.by_section)
        assert now is not None
        return now.place
