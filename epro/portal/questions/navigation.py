"""Which page comes before and after which."""

from epro.portal.questions.open_questionnaire import Sitting
from instruments.flow import Page


class Route:
    """The pages as the answers now stand. With `then="review"`, the patient is changing an answer from the review."""

    def __init__(self, sitting: Sitting, then: str = "") -> None:
        self.sitting = sitting
        self.then = then if then == "review" else ""
        self.flow = sitting.flow()
        self.pages = self.flow.pages(sitting.by_section)
        self.open_page = self.flow.first_open_page(sitting.by_section)

    def page(self, item_id: str) -> Page | None:
        """None if the logic hides the item, or questions before it have yet to be put."""
        page = self.flow.page_of(item_id, self.sitting.by_section)
        return None if page and self.open_page and page.place > self.open_page.place else page

    def resume(self, notice: str = "") -> str:
        page = self.open_page if self.flow.answers or not self.pages else self.pages[0]
        return self.to(page, notice)

    def after(self, page: Page) -> str:
        if self.then:
            return self.to(self.open_page)
        following = self._place_of(page) + 1
        return self.to(self.pages[following] if following < len(self.pages) else None)

    def before(self, page: Page) -> str:
        if self.then and not self.open_page:
            return self.to(None)
        place = self._place_of(page)
        return self.to(self.pages[place - 1]) if place else self.sitting.home

    def to(self, page: Page | None, notice: str = "") -> str:
        """None is the review."""
        if page is None:
            return self.sitting.url("review", notice=notice)
        return self.sitting.page_url(page, then=self.then, notice=notice)

    def _place_of(self, page: Page) -> int:
        """Looked up again, as the page may come from the route before its answers were saved."""
        now = self.flow.page_of(page.id, self.sitting.by_section)
        assert now is not None
        return now.place
