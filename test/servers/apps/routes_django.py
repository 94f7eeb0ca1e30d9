"""Each handler names itself in a header, so that a test can tell which one a request reached."""
import sys

import django
from django.conf import settings
from django.core.management import call_command

settings.configure(
    ROOT_URLCONF=__name__,
    SECRET_KEY="test",
    ALLOWED_HOSTS=["*"],
    REST_FRAMEWORK={"UNAUTHENTICATED_USER": None, "DEFAULT_AUTHENTICATION_CLASSES": []},
)
django.setup()

from django.urls import path
from rest_framework.decorators import api_view
from rest_framework.response import Response
from rest_framework.urlpatterns import format_suffix_patterns


def handle(methods, route, name):
    @api_view(methods)
    def handler(request, app="", **rest):
        return Response({}, headers={"x-handler": name.format(app=ascii(app).strip("'"))})

    return path(route, handler)


urlpatterns = format_suffix_patterns(
    [
        handle(["GET", "HEAD"], "docs/internal", "internal_docs"),
        handle(["GET", "HEAD"], "v1/<app>/export", "export"),
        handle(["GET", "HEAD"], "v1/<app>/orders", "orders of {app}"),
        handle(["DELETE"], "v1/<app>/users/<id>", "delete_user"),
        handle(["GET", "HEAD"], "v1/<app>/users/<id>/boss/name", "boss"),
    ]
)
call_command("runserver", f"127.0.0.1:{sys.argv[1]}", use_reloader=False, skip_checks=True)
