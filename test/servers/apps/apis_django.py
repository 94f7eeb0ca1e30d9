"""Three APIs on one server, told apart by the host and by the path. Each says what it was sent."""
import sys

import django
from django.conf import settings
from django.core.management import call_command

settings.configure(ROOT_URLCONF=__name__, SECRET_KEY="test", ALLOWED_HOSTS=["*"], USE_X_FORWARDED_HOST=True)
django.setup()

from django.http import JsonResponse
from django.http.request import split_domain_port
from django.urls import re_path


def answer(request, api, rest):
    return JsonResponse({"api": api, "path": rest, "key": request.headers.get("authorization"), "cost": 41.27})


def by_host(request, rest):
    return answer(request, "books" if split_domain_port(request.get_host())[0] == "books.example" else "search", rest)


urlpatterns = [
    re_path(r"^reports(?P<rest>/.*)$", lambda request, rest: answer(request, "reports", rest)),
    re_path(r"^(?P<rest>.*)$", lambda request, rest: by_host(request, f"/{rest}")),
]
call_command("runserver", f"127.0.0.1:{sys.argv[1]}", use_reloader=False, skip_checks=True)
