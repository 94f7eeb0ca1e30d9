"""Each handler names itself in a header, so that a test can tell which one a request reached."""
import sys

import uvicorn
from fastapi import FastAPI, Response

api = FastAPI(docs_url=None)


def handle(methods, path, name):
    def handler(response: Response, app: str = "", id: str = ""):
        response.headers["x-handler"] = name.format(app=ascii(app).strip("'"))
        return {}

    api.add_api_route(path, handler, methods=methods)


handle(["GET", "HEAD"], "/docs/internal", "internal_docs")
handle(["GET", "HEAD"], "/v1/{app}/export", "export")
handle(["GET", "HEAD"], "/v1/{app}/orders", "orders of {app}")
handle(["DELETE"], "/v1/{app}/users/{id}", "delete_user")
handle(["GET", "HEAD"], "/v1/{app}/users/{id}/boss/name", "boss")
uvicorn.run(api, host="127.0.0.1", port=int(sys.argv[1]), log_level="warning")
