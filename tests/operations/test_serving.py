from concurrent.futures import ThreadPoolExecutor, wait

from django.http import HttpResponse, StreamingHttpResponse

from epro.operations.serving import Application, Turnstile


def pass_through(turnstile):
    with turnstile.turn():
        return "through"


def test_one_thread_waits_for_another_s_turn():
    turnstile = Turnstile(patience=600)
    with ThreadPoolExecutor(1) as other:
        with turnstile.turn():
            second = other.submit(pass_through, turnstile)
            assert not wait([second], timeout=0.1).done
        assert second.result(60) == "through"


def test_nobody_is_kept_behind_a_stuck_thread():
    turnstile = Turnstile(patience=0.01)
    with ThreadPoolExecutor(1) as other, turnstile.turn():
        assert [other.submit(pass_through, turnstile).result(60) for _ in range(2)] == ["through"] * 2


def test_a_page_is_sent_whole_and_closed_and_a_download_is_streamed(transactional_db):
    page, download = HttpResponse(b"page"), StreamingHttpResponse([b"a", b"b"])
    assert Application(lambda *_: page)({"PATH_INFO": "/p/x/"}, None) == [b"page"]
    assert Application(lambda *_: download)({"PATH_INFO": "/files/1/"}, None) is download
    assert (page.closed, download.closed) == (True, False)
