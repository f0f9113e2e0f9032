from django.urls import URLPattern, URLResolver, include, path

from epro.authoring.amendments import gathering, own_pages, publishing, views

_next = [
    path("", gathering.next_amendment, name="next_amendment"),
    path("new-timepoint/", gathering.timing, name="amend_new_timepoint"),
    path("timepoints/<slug:row_key>/", gathering.timing, name="amend_timepoint"),
    path("timepoints/<slug:row_key>/instruments/", gathering.assignments, name="amend_assignments"),
    path("timepoints/<slug:row_key>/remove/", gathering.removal, name="amend_removal"),
    path("diaries/", gathering.diaries, name="amend_diaries"),
    path("take-out/<slug:kind>/<slug:row_key>/", gathering.take_out, name="amend_take_out"),
    path("issue/", views.issue, name="issue_amendment"),
]
urlpatterns: list[URLPattern | URLResolver] = [
    path("questionnaires/drafts/<int:pk>/publish/", publishing.publish, name="publish"),
    path("questionnaires/published/<slug:instrument>/", include(own_pages.urlpatterns)),
    path("amendments/", views.amendments, name="amendments"),
    path("amendments/next/", include(_next)),
    path("amendments/<int:pk>/", views.amendment, name="amendment"),
    path("amendments/<int:pk>/adopt/", views.adopt, name="adopt_amendment"),
    path("amendments/<int:pk>/withdraw/", views.withdraw, name="withdraw_amendment"),
]
