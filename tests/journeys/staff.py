"""What every member of staff does in a browser."""

from tests.cast import PASSWORD
from tests.journeys.patient import press


def sign_in(page, email):
    """On the sign-in page, where any staff address leads at first."""
    page.get_by_label("Email").fill(email)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
