"""The HTTP application."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial

from anyio import to_thread
from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from app import __version__, limits, logs
from app.api import (
    analyses,
    csv_answers,
    dataset_rows,
    datasets,
    exports,
    health,
    openapi,
    page,
    problems,
    reports,
    stored_analyses,
    studies,
)
from app.api.access import Gate
from app.api.compression import Compressor
from app.api.context import Service
from app.api.methods import HeadAsGet
from app.api.observing import Observer
from app.api.sub_path import SubPath
from app.api.waiting import Watcher
from app.jobs.pool import Pool
from app.jobs.queue import Queue
from app.jobs.runner import Runner
from app.settings import Settings
from app.store.database import Database


def create_app(settings: Settings) -> FastAPI:
    """The service, on a database that has been migrated."""
    app = FastAPIOffline(
        title="Simverdict",
        version=__version__,
        redoc_url=None,
        redirect_slashes=False,  # `problems` does it, in a way that holds behind a proxy
        lifespan=partial(_running, settings),
        generate_unique_id_function=lambda route: route.name,
        # `Observer` does this work, and leaves out addresses and queries.
        telemetry={"tracing": False, "metrics": False, "logs": False},
        # Swagger UI would otherwise send the document's address to a validator on the internet.
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
    )
    analyses.install(app)
    for module in (stored_analyses, exports, studies, reports, datasets, dataset_rows):
        app.include_router(module.router, responses=problems.documented(401, 403, 503))
    app.include_router(health.router)
    page.install(app)
    problems.install(app)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=[
                "Location",
                "Retry-After",
                "X-Request-ID",
                "Preference-Applied",
                csv_answers.TRUSTED,
            ],
        )
    app.add_middleware(Compressor)
    app.add_middleware(HeadAsGet)
    if settings.root_path:
        app.add_middleware(SubPath, prefix=settings.root_path)
    app.add_middleware(Observer)
    app.openapi = partial(openapi.document, app)  # type: ignore[method-assign]
    return app


def from_environment() -> FastAPI:
    """What each server process runs."""
    settings = limits.settings()
    logs.configure(settings.log_level)
    return create_app(settings)


@asynccontextmanager
async def _running(settings: Settings, app: FastAPI) -> AsyncIterator[None]:
    # Requests that wait for a process hold a thread each, and must leave some for the rest.
    to_thread.current_default_thread_limiter().total_tokens = (
        100 + settings.processes + settings.max_waiting_requests
    )
    database = Database(settings.database_url)
    pool = Pool(settings.processes, settings.max_waiting_requests)
    gate, watcher = Gate(database, settings), Watcher(database)
    app.state.service = Service(database, gate, pool, Queue(database), watcher)
    async with AsyncExitStack() as stack:
        stack.enter_context(watcher.ended_by_signals())
        stack.callback(database.engine.dispose)
        stack.callback(pool.close)
        stack.callback(asyncio.create_task(gate.keep_fresh()).cancel)
        await asyncio.to_thread(pool.warm)
        if settings.job_processes:
            runner = Runner(settings)
            await asyncio.to_thread(runner.start)
            stack.push_async_callback(asyncio.to_thread, runner.stop)
        yield
